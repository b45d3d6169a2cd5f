import type { Command } from 'commander'
import type { Context } from '../context'
import { showReceipt } from '../receipt'
import { check, type Sending, send, withSendingOptions } from '../send'

type Options = Sending & { asset?: string; again?: boolean }

export function define(command: Command, context: Context): void {
  command
    .description('Pay someone. What the policy does not allow is refused, or goes to the owner.')
    .argument('<to>', 'an address, a payment link, an ENS name or a shared contact’s name')
    .argument('[amount]', 'in whole units, such as 12.5 or "12.5 USDC" (default: the link’s)')
    .option('--asset <asset>', 'a symbol, "native" or a token’s address (default: USDC)')
    .option('--again', 'pay even if the same was paid for this reason lately (default)')
    .option('--no-again', 'if so, or if it waits, show that payment and pay nothing')
  withSendingOptions(
    command,
    'say what would happen, and sign nothing',
    'the payee’s chain, or the connection’s',
  ).action(async (to: string, amount: string | undefined, { wait, dryRun, ...terms }: Options) => {
    const isLink = to.includes(':')
    if (amount === undefined && !isLink) command.error("error: missing required argument 'amount'")
    const wallet = await context.connect()
    const payment = { to, amount, ...terms }
    if (dryRun) await check(context, wallet, 'aesp_pay', payment)
    else showReceipt(context, await send(context, wallet, 'aesp_pay', payment, wait))
  })
}
