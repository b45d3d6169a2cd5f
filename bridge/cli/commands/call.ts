import type { Command } from 'commander'
import type { Context } from '../context'
import { showReceipt } from '../receipt'
import { check, type Sending, send, withSendingOptions } from '../send'

type Options = Sending & { args?: string; data?: string; value?: string }

export function define(command: Command, context: Context): void {
  command
    .description('Call a contract. What the policy does not list is refused, or goes to the owner.')
    .argument('<to>', 'the contract’s address')
    .argument('[function]', 'such as "buy(uint256)", or the name of one that the policy lists')
    .argument('[values...]', 'its arguments, with integers in base units')
    .option('--args <json>', 'all the arguments as JSON, for lists, structs and negative numbers')
    .option('--data <hex>', 'calldata, in place of the function and its arguments')
    .option('--value <amount>', 'coin to send along, in whole units')
  withSendingOptions(command, 'say what would happen, and sign nothing').action(
    async (to: string, name: string | undefined, values: string[], options: Options) => {
      const { wait, dryRun, ...terms } = options
      if (values.length > 0 && terms.args !== undefined)
        command.error('error: give the arguments one by one or with --args, not both')
      const wallet = await context.connect()
      const call = { to, function: name, ...(values.length > 0 && { args: values }), ...terms }
      if (dryRun) await check(context, wallet, 'aesp_call', call)
      else showReceipt(context, await send(context, wallet, 'aesp_call', call, wait))
    },
  )
}
