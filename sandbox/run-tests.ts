import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './files.mjs'
import { runTool } from './run.mjs'

/** `npm test`. Arguments go to Vitest, and then the browser tests are left out. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  // SIGINT is the signal on which both runners tear their fixtures down.
  const options = { stdio: 'inherit', signal, killSignal: 'SIGINT' } as const
  await runTool('vitest', ['run', ...args], options)
  if (args.length === 0 && existsSync(join(ROOT, 'playwright.config.ts'))) {
    await runTool('playwright', ['test'], options)
  }
}
