import type { Command } from 'commander'
import { serveRpc } from '../../rpc/server'
import type { Context } from '../context'
import { portOption, runServer } from '../serving'

const DEFAULT_PORT = 8403

export function define(command: Command, context: Context): void {
  command
    .description('Serve the wallet as JSON-RPC on a loopback port, and print its token.')
    .addOption(portOption(DEFAULT_PORT))
    .action(({ port }: { port: number }) => runServer(context, 'rpc', port, serveRpc))
}
