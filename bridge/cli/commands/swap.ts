import type { Command } from 'commander'
import type { Leg } from '@/lib/api/provider/payments'
import { type Swap, swapQuoteSchema } from '@/lib/api/provider/swaps'
import type { Connection } from '../../link/connection'
import type { Context } from '../context'
import { showReceipt } from '../receipt'
import { type Sending, send, showVerdict, withSendingOptions } from '../send'
import { columns } from '../terminal'

type Options = Sending & { maxSlippage?: string }

const say = ({ amount, asset, usd }: Leg) =>
  `${amount} ${asset}${usd ? ` ($${Number(usd).toFixed(2)})` : ''}`

async function showQuote(context: Context, wallet: Connection, swap: Swap): Promise<void> {
  const answer = await wallet.request('aesp_swap', [{ ...swap, priceOnly: true }])
  const quoted = swapQuoteSchema.parse(answer)
  const { sell, expected, minimum, lossPercent, fee, route } = quoted.quote
  const side = (lossPercent ?? 0) < 0 ? 'better' : 'worse'
  const rows = [
    ['Sell', say(sell)],
    ['Expected', say(expected)],
    ['At least', say(minimum)],
    [
      'Price',
      lossPercent === undefined
        ? 'no feed to compare with'
        : `${Math.abs(lossPercent)}% ${side} than the feeds`,
    ],
    ...(fee ? [['Network fee', `up to ${say(fee)}`]] : []),
    ['Route', route],
  ]
  showVerdict(context, quoted, columns(rows))
}

export function define(command: Command, context: Context): void {
  command
    .description('Swap on Uniswap. A price worse than the policy allows goes to the owner.')
    .argument('<amount>', 'of what is sold: 12.5, "$20" for that much of it, or all')
    .argument('<sell>', 'a symbol or a token’s address')
    .argument('<buy>', 'likewise')
    .option('--max-slippage <percent>', 'how far below the quote it may end (default: 0.5%)')
  withSendingOptions(command, 'give the quote and what would happen, and sign nothing').action(
    async (amount: string, sell: string, buy: string, { wait, dryRun, ...terms }: Options) => {
      const wallet = await context.connect()
      const swap = { sell, buy, amount, ...terms }
      if (dryRun) await showQuote(context, wallet, swap)
      else showReceipt(context, await send(context, wallet, 'aesp_swap', swap, wait))
    },
  )
}
