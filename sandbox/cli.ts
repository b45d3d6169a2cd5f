import { once } from 'node:events'
import { readOptions, USAGE } from './options'

/** `npm start`. Stdout carries the ready line and nothing else. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  // npm runs scripts in the repository, and notes where the person was.
  const options = await readOptions(args, process.env.INIT_CWD ?? process.cwd())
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
