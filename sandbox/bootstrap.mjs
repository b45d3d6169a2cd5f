/**
 * `node sandbox/bootstrap.mjs FILE [ARGUMENTS]` installs what is missing, then runs the TypeScript
 * file's `main(args, signal)`, which must end when the signal aborts.
 * This and the other `.mjs` files need only Node.
 */
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { ROOT } from './files.mjs'
import { installDependencies } from './install.mjs'
import { watchForInterruption } from './interrupt.mjs'

const [file = '', ...args] = process.argv.slice(2)
const signal = watchForInterruption()

try {
  await installDependencies(signal)
  const { register } = await import('tsx/esm/api')
  register({ tsconfig: join(ROOT, 'tsconfig.json') })
  /** @type {{ main(args: string[], signal: AbortSignal): Promise<void> }} */
  const { main } = await import(pathToFileURL(join(ROOT, file)).href)
  await main(args, signal)
} catch (error) {
  if (!signal.aborted) console.error(error instanceof Error ? error.message : error)
  process.exitCode = signal.aborted ? 130 : 1
}
