import type { Command } from 'commander'
import { startHost } from '../../link/host'
import type { Context } from '../context'

export function define(command: Command, { home }: Context): void {
  command
    .description('Run the native host. The browser does this, with arguments of its own.')
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => {
      await (await startHost({ home, input: process.stdin, output: process.stdout })).ended
    })
}
