import type { Command } from 'commander'
import type { Context } from './context'

type Entry = [
  name: string,
  summary: string,
  load: () => Promise<{ define(command: Command, context: Context): void }>,
]

/** Only the command that is run gets loaded. One without a summary is left out of the help. */
export const commands: Entry[] = [
  ['mcp', 'Serve the wallet’s tools to an MCP assistant', () => import('./commands/mcp')],
  ['host', '', () => import('./commands/host')],
]
