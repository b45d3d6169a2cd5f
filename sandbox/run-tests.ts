import { ensureNtfy, HOW_TO_INSTALL_NTFY } from './ntfy'
import { run, runTool } from './run.mjs'

const WITHOUT_NTFY =
  'Skipping the tests of the phone and of alerts, in test/features/phone, test/features/alerts and e2e/phone*.'

/**
 * `npm test`. `--all`, as in CI, adds the tests that are tagged as extended, the limits under caps, and guard removal.
 * Other arguments go to Vitest, and then the browser tests are left out.
 */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  // SIGINT is the signal on which both runners tear their fixtures down.
  const options = { stdio: 'inherit', signal, killSignal: 'SIGINT' } as const
  const forVitest = args.filter((each) => each !== '--all')
  const isAll = args.includes('--all')
  const tags = isAll || forVitest.length > 0 ? [] : ['--tagsFilter', '!extended']
  if (!(await ensureNtfy({ log: console.error, signal }))) {
    if (isAll) throw new Error(`The phone’s tests need ntfy. ${HOW_TO_INSTALL_NTFY}`)
    console.error(`${WITHOUT_NTFY} ${HOW_TO_INSTALL_NTFY}`)
  }
  await runTool('vitest', ['run', ...tags, ...forVitest], options)
  if (forVitest.length > 0) return
  if (isAll) await runTool('vitest', ['run', '--config', 'test/limits/capped.config.ts'], options)
  const filter = isAll ? [] : ['--grep-invert', '@extended']
  await runTool('playwright', ['test', ...filter], options)
  if (isAll)
    await run(process.execPath, ['sandbox/bootstrap.mjs', 'tools/mutate/index.ts'], options)
}
