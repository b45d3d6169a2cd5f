import { z } from 'zod'
import { fields, repeatSchema } from '@/lib/api/provider/payments'
import { callFields, swapFields, swapQuoteSchema } from '@/lib/api/provider/swaps'
import { selectorOf } from '@/lib/core/policy/fields'
import { maySwap } from '@/lib/core/policy/slippage'
import { askWallet, keyed, lookUp, outcomeSchema, swapOutcomeSchema, withKey } from '../receipt'
import { type Call, spends, tool } from '../tool'
import { waitOrWithdraw } from '../waiting'
import { chainArgument, keyArgument, reasonArgument } from './arguments'

/** A block or two on Ethereum. */
const MINING_SECONDS = 20

const tracking = {
  chain: chainArgument,
  reason: reasonArgument,
  idempotencyKey: keyArgument,
  again: z.boolean('must be true or false').optional().describe('Only to do it twice.'),
}

async function send(call: Call, method: string, params: object) {
  const first = await askWallet(call, method, { again: false, ...params })
  // It is another call's request, which cancelling this one must not withdraw.
  if (first.duplicate) return first
  return { ...repeatSchema.parse(first), ...(await waitOrWithdraw(call, first, lookUp(call))) }
}

/** What was bought is known only once it is mined. If that cannot be learned, `sent` is still true. */
async function onceMined(call: Call, sent: z.output<typeof swapOutcomeSchema>) {
  const seconds = Math.min(MINING_SECONDS, (call.answerBy - performance.now()) / 1000 - 2)
  if (sent.status !== 'submitted' || seconds <= 0) return sent
  const mined = await lookUp(call)(sent.requestId, seconds).catch(() => undefined)
  return !mined || mined.status === 'submitted' ? sent : { ...repeatSchema.parse(sent), ...mined }
}

export const swap = tool({
  name: 'reins_swap',
  title: 'Swap tokens',
  description:
    'Swaps on Uniswap, on one EVM network: it quotes, approves and sends. What is sold counts as spent. A price worse than the policy allows waits for the owner. Statuses and retries are as for reins_pay.',
  annotations: spends,
  listedWhen: maySwap,
  input: z.strictObject({
    sell: fields.asset.describe('Such as "USDC" or "ETH", or a token’s address.'),
    buy: fields.asset.describe('Likewise.'),
    amount: fields.amount.describe('Of what you sell: "0.5", "$20" worth, or "all".'),
    maxSlippage: swapFields.maxSlippage
      .optional()
      .describe('Percent below the quote. Default: "0.5%".'),
    priceOnly: swapFields.priceOnly
      .optional()
      .describe('Swap nothing: give the quote and policy decision.'),
    ...tracking,
  }),
  output: swapOutcomeSchema.partial().extend({
    ...keyed,
    ...swapQuoteSchema.pick({ decision: true, quote: true, findings: true }).partial().shape,
    status: z.enum([...outcomeSchema.shape.status.options, 'quoted']),
  }),
  async run({ priceOnly, ...asked }, call) {
    if (priceOnly)
      return swapQuoteSchema.parse(
        await call.wallet.request('aesp_swap', [{ ...asked, priceOnly }]),
      )
    return withKey(call, asked.idempotencyKey, async (idempotencyKey) =>
      onceMined(call, await send(call, 'aesp_swap', { ...asked, idempotencyKey })),
    )
  },
})

export const callContract = tool({
  name: 'reins_call',
  title: 'Call a contract',
  description:
    'Sends a contract call that your policy lists. Any other waits for the owner or is refused. Statuses and retries are as for reins_pay.',
  annotations: spends,
  listedWhen: ({ conditions }) => conditions.allowListMethods?.some(selectorOf) ?? false,
  input: z.strictObject({
    to: fields.to.describe('The contract’s address.'),
    function: callFields.function
      .optional()
      .describe('Such as "buy(uint256)", or a listed function’s name.'),
    args: callFields.args.optional().describe('A JSON array. Integers are in base units.'),
    data: callFields.data.optional().describe('Hex calldata, in place of those two.'),
    value: fields.amount.optional().describe('Coin to send, such as "0.1".'),
    ...tracking,
  }),
  output: outcomeSchema.extend(keyed),
  run: (asked, call) =>
    withKey(call, asked.idempotencyKey, (idempotencyKey) =>
      send(call, 'aesp_call', { ...asked, idempotencyKey }),
    ),
})
