/** What `aesp_swap` and `aesp_call` take and give. It holds only schemas. */
import { z } from 'zod'
import { fields, legSchema, paySchema, verdictSchema } from './payments'

export const MAX_ARGUMENTS_LENGTH = 100_000

const { chain, reason, idempotencyKey, waitSeconds, again } = paySchema.shape
const tracked = { chain, reason, idempotencyKey, waitSeconds, again }

export const swapFields = {
  /** In percent, unless it says "bps". */
  maxSlippage: z.union(
    [z.string().trim().max(40), z.number()],
    'must be a percentage, such as "0.5%"',
  ),
  priceOnly: z.boolean('must be true or false'),
}

export const swapSchema = z.strictObject(
  {
    sell: fields.asset,
    buy: fields.asset,
    /** Of what is sold: whole units, dollars' worth, or "all". */
    amount: fields.amount,
    maxSlippage: swapFields.maxSlippage.optional(),
    priceOnly: swapFields.priceOnly.optional(),
    ...tracked,
  },
  'must be { sell, buy, amount }',
)

export const swapQuoteSchema = verdictSchema.extend({
  status: z.literal('quoted'),
  quote: z.object({
    sell: legSchema,
    expected: legSchema,
    /** The least that the swap would accept. */
    minimum: legSchema,
    /** What is lost against the price feeds, in percent, pool fees included. Negative for a gain. */
    lossPercent: z.number().optional(),
    /** The most that the network can charge. */
    fee: legSchema.optional(),
    route: z.string(),
  }),
})

const tooLong = `is over ${MAX_ARGUMENTS_LENGTH} characters long`

export const callFields = {
  /** A signature, or the name of one that the policy lists. */
  function: z
    .string('must be a function, such as "buy(uint256)"')
    .trim()
    .max(2000, 'is over 2000 characters long'),
  /** In order or by name, as they are or as JSON text. */
  args: z.union(
    [
      z.string().max(MAX_ARGUMENTS_LENGTH, tooLong),
      z.array(z.unknown()),
      z.record(z.string(), z.unknown()),
    ],
    'must be a list, such as ["0x…", "100"]',
  ),
  data: z.string('must be bytes in hex').trim().max(MAX_ARGUMENTS_LENGTH, tooLong),
}

export const callSchema = z.strictObject(
  {
    to: fields.to,
    function: callFields.function.optional(),
    args: callFields.args.optional(),
    data: callFields.data.optional(),
    /** In whole units of the coin. */
    value: fields.amount.optional(),
    ...tracked,
  },
  'must be { to, function, args } or { to, data }',
)

export type Swap = Omit<z.input<typeof swapSchema>, 'priceOnly'>
export type SwapQuote = z.output<typeof swapQuoteSchema>
export type ContractCall = z.input<typeof callSchema>
