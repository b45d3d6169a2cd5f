import { type Command, InvalidArgumentError } from 'commander'
import { type Browser, browsers } from '../../install/browsers'
import { installExtension, installHost, uninstallHost } from '../../install/install'
import type { Context } from '../context'

type Options = { browser?: Browser[]; userDataDir?: string; uninstall?: boolean }

function addBrowsers(typed: string, before: Browser[] = []): Browser[] {
  const named = typed.split(',').map((name) => {
    const browser = browsers.find((each) => each === name.trim().toLowerCase())
    if (!browser) throw new InvalidArgumentError(`Choose from ${browsers.join(', ')}.`)
    return browser
  })
  return [...before, ...named]
}

export function define(command: Command, { home, print }: Context): void {
  command
    .description('Register the native host, for this user, with each browser that is found.')
    .option('--browser <names>', `only these: ${browsers.join(', ')}`, addBrowsers)
    .option('--user-data-dir <folder>', 'for a browser that is started with this flag')
    .option('--uninstall', 'remove the host; pairings and the extension stay')
    .action(async ({ browser, userDataDir, uninstall }: Options) => {
      const target = { home, userDataDir, browsers: browser }
      if (uninstall) {
        const { removed } = await uninstallHost(target)
        const lines = removed.map((path) => `Removed ${path}`)
        return print({ removed }, lines.length > 0 ? lines : ['The host was not registered.'])
      }
      const installed = await installHost(target)
      const extension = (await installExtension(home)) ?? null
      print({ ...installed, extension }, [
        ...installed.manifests.map((path) => `Registered ${path}`),
        '',
        ...(extension
          ? [
              'If the browser does not have Reins yet: open chrome://extensions, turn on Developer mode,',
              `click "Load unpacked" and choose ${extension}`,
            ]
          : ['The extension is not built. Run `npm run build`, then `reins install` again.']),
        'Set up the wallet and create an agent. Then run `reins pair`.',
      ])
    })
}
