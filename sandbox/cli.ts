import { once } from 'node:events'
import { ROOT } from './files.mjs'
import { readOptions, USAGE } from './options'

/** `npm start` and `reins sandbox`. Stdout carries the ready line and nothing else. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  // npm runs scripts in the repository, and notes where the person was.
  const isInRepository = process.env.npm_lifecycle_event === 'start' && process.cwd() === ROOT
  const options = await readOptions(args, (isInRepository && process.env.INIT_CWD) || process.cwd())
  if (options === 'help') return console.log(USAGE)

  // Loaded only now, so that a mistyped flag does not wait for Playwright.
  const { startSandbox } = await import('./index')
  const sandbox = await startSandbox({ ...options, signal, log: console.error })
  try {
    signal.throwIfAborted()
    console.error('Ready. Press Ctrl-C to stop.')
    console.log(JSON.stringify(sandbox.info))
    const cause = await Promise.race([sandbox.ended, once(signal, 'abort')])
    if (cause === 'chain') throw new Error('The local chain stopped unexpectedly.')
  } finally {
    console.error('Stopping…')
    await sandbox.stop()
  }
}
