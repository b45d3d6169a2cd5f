import type { Command } from 'commander'
import { serveA2a } from '../../a2a/server'
import type { Context } from '../context'
import { portOption, runServer } from '../serving'

const DEFAULT_PORT = 8404

export function define(command: Command, context: Context): void {
  command
    .description(
      'Serve the agent’s signed A2A card and endpoint on a loopback port, and print the peers’ token.',
    )
    .addOption(portOption(DEFAULT_PORT))
    .action(({ port }: { port: number }) => runServer(context, 'a2a', port, serveA2a))
}
