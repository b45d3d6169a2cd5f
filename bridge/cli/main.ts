/** The `reins` command. Importing this file runs it. */
import { Command, CommanderError } from 'commander'
import { version } from '@/package.json'
import { ReinsError } from '../error'
import { commands } from './commands'
import { createContext } from './context'
import { EXIT_HELP, outcomeOf, type Problem } from './exit'

const SHARED_HELP = '\nEvery command also takes --json and --as <name>.\n'

const program = new Command('reins')
const context = createContext(() => program.opts())

program
  .description('Let a program spend from a Reins wallet, within its agent’s policy.')
  .option('--as <name>', 'the pairing to use, if there are several (or set REINS_AGENT)')
  .option('--json', 'print the result, or the error, as one line of JSON')
  .option('-V, --version', 'print the version')
  .helpOption('-h, --help', 'print this help')
  .addHelpText('afterAll', ({ command }) => (command.parent ? SHARED_HELP : '') + EXIT_HELP)
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .configureOutput({ outputError() {} })
  .exitOverride()
  .on('option:version', () => {
    // This fires before any later option has been read.
    program.setOptionValue('json', process.argv.includes('--json'))
    context.print({ version }, [version])
    throw new CommanderError(0, 'commander.version', version)
  })

async function run(args: string[]): Promise<void> {
  const wanted = args.find((arg, at) => !/^(-|help$)/.test(arg) && args[at - 1] !== '--as')
  for (const [name, summary, load] of commands) {
    const command = program.command(name, { hidden: summary === '' }).description(summary)
    if (name === wanted) (await load()).define(command, context)
  }
  await program.parseAsync(args, { from: 'user' })
}

async function problemOf(error: unknown): Promise<Problem> {
  if (error instanceof ReinsError) {
    const { asTyped } = await import('../invocation')
    const { reason = 'NODE_ERROR', message, code, data } = error
    return { reason, message: asTyped(message), code, data }
  }
  if (!(error instanceof CommanderError))
    return { reason: 'FAILED', message: error instanceof Error ? error.message : String(error) }
  const said = error.code === 'commander.help' ? 'name a command' : error.message
  const message = said.replace(/^error: /, '').replace(/\n\(Did you/, ' (did you')
  return { reason: 'USAGE', message }
}

async function report(error: unknown): Promise<void> {
  if (error instanceof CommanderError && error.exitCode === 0) return
  const problem = await problemOf(error)
  if (context.json) context.print({ error: problem }, [])
  else context.note(undefined, [`reins: ${problem.message}`])
  context.endAs(outcomeOf(problem))
}

// A reader that closes the pipe early, as `head` does, is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})

run(process.argv.slice(2)).catch(report)
