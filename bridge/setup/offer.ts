/** Finds the assistants, shows what would change in each, and makes the changes that are wanted. */
import { existsSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import { x as execute } from 'tinyexec'
import type { System } from '../install/browsers'
import type { Server } from '../install/server'
import { findProgram, shellWord } from '../shell'
import { type Assistant, type AssistantId, assistantIds, assistants } from './assistants'
import { readConfig, writeConfig } from './config-file'
import { editConfig, entryFor } from './edit'

const COMMAND_TIMEOUT = 60_000

export type Offered = { id: AssistantId; name: string; file: string } & (
  | { state: 'added' | 'updated' | 'present' | 'declined' }
  | { state: 'failed'; problem: string }
)

type Deps = {
  system: System
  server: Server
  say(lines: string[]): void
  confirm(question: string): Promise<boolean>
}

export function findAssistants(system: System): AssistantId[] {
  return assistantIds.filter((id) => {
    const { place, own }: Assistant = assistants[id]
    const { file, sign = dirname(file) } = place(system)
    return existsSync(sign) || (own !== undefined && findProgram(own.program, system.env))
  })
}

/** The entry as it would stand in a file of its own. */
function entryLines(assistant: Assistant, server: Server): string[] {
  const { text } = editConfig(assistant, '', server)
  return text
    .trimEnd()
    .split('\n')
    .map((line) => `    ${line}`)
}

/** One assistant's trouble is reported, and does not stop the others. */
export async function offerTo(id: AssistantId, deps: Deps): Promise<Offered> {
  const assistant: Assistant = assistants[id]
  const { name } = assistant
  const { file } = assistant.place(deps.system)
  try {
    return { id, name, file, state: await offer(assistant, file, deps) }
  } catch (error) {
    const problem = error instanceof Error ? error.message : String(error)
    deps.say([
      '',
      `${name}: Reins could not be added to ${file}`,
      `${problem} Mend that and run setup again, or add this yourself:`,
      ...entryLines(assistant, deps.server),
    ])
    return { id, name, file, state: 'failed', problem }
  }
}

async function offer(assistant: Assistant, file: string, { system, server, say, confirm }: Deps) {
  const { name, own } = assistant
  const text = await readConfig(file)
  const { action } = editConfig(assistant, text, server)
  if (action === 'keep') return 'present'

  // The assistants' own commands refuse an existing entry, or drop the user's settings in it.
  const program = action === 'add' && own?.keeps(text) && findProgram(own.program, system.env)
  const args = own?.args(entryFor(assistant, server)) ?? []
  say([
    '',
    action === 'add'
      ? `${name}: this would be added to ${file}`
      : `${name}: the "reins" entry in ${file} would get this command and these arguments`,
    ...entryLines(assistant, server),
    ...(program
      ? [`by running: ${[program, ...args].map((word) => shellWord(word)).join(' ')}`]
      : []),
  ])
  if (!(await confirm(`Let ${name} use Reins?`))) return 'declined'

  if (program) {
    // Codex refuses a CODEX_HOME that does not exist yet.
    await mkdir(dirname(file), { recursive: true })
    await runOwnCommand(program, args, system)
  }
  // Read again: the file may have changed meanwhile, and an old command may have added nothing.
  const edit = editConfig(assistant, await readConfig(file), server)
  if (edit.action !== 'keep') await writeConfig(file, edit.text)
  return action === 'add' ? 'added' : 'updated'
}

/** It runs in the user's home, so that no project's settings come into it. */
async function runOwnCommand(program: string, args: string[], { env, userHome }: System) {
  const { exitCode, stdout, stderr } = await execute(program, args, {
    timeout: COMMAND_TIMEOUT,
    nodePath: false,
    nodeOptions: { env, cwd: userHome, stdio: ['ignore', 'pipe', 'pipe'] },
  })
  const said = (stderr.trim() || stdout.trim()).split('\n').at(-1)
  if (exitCode !== 0) throw new Error(`${program} failed (${said || exitCode}).`)
}
