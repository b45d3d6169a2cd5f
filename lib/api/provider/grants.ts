/** ERC-7715, as MetaMask's client speaks it. Times are in Unix seconds. */
import { maxUint256 } from 'viem'
import { z } from 'zod'
import { addressSchema } from '@/lib/base/asset/address'

export const MAX_PAYEES = 20
const SHORTEST_PERIOD = 60
const LONGEST_PERIOD = 366 * 86_400

export const permissionTypes = [
  'erc20-token-periodic',
  'erc20-token-allowance',
  'native-token-periodic',
  'native-token-allowance',
] as const

export const ruleTypes = ['expiry', 'payee', 'redeemer'] as const

const hexProblem = 'must be a quantity in hex, such as "0x1f4"'
const quantity = z
  .string(hexProblem)
  .regex(/^0x[0-9a-f]{1,64}$/i, { error: hexProblem, abort: true })
  .transform(BigInt)
const amount = quantity.refine(
  (units) => units > 0n && units < maxUint256,
  'must be a limit above 0',
)
const time = z.int('must be a time in Unix seconds').positive('must be a time in Unix seconds')

export const periodSchema = z
  .int('must be a number of seconds')
  .min(SHORTEST_PERIOD, 'must be at least a minute')
  .max(LONGEST_PERIOD, 'must be at most a year')

const common = { startTime: time.nullish(), justification: z.string().max(500).nullish() }
const periodic = { ...common, periodAmount: amount, periodDuration: periodSchema }
const oneTime = { ...common, allowanceAmount: amount }
const token = { tokenAddress: addressSchema }

// A field or a rule that is not known may be a limit, so it is refused and not dropped.
const ofType = <Type extends string, Data extends z.ZodRawShape>(type: Type, data: Data) =>
  z.object({ type: z.literal(type), data: z.strictObject(data) })

const addresses = {
  addresses: z
    .array(addressSchema)
    .min(1, 'must name an address')
    .max(MAX_PAYEES, `may name at most ${MAX_PAYEES} addresses`),
}

const ruleSchema = z.discriminatedUnion(
  'type',
  [
    ofType('expiry', { timestamp: time }),
    ofType('payee', addresses),
    ofType('redeemer', addresses),
  ],
  `must be one of ${ruleTypes.join(', ')}`,
)

export const grantRequestSchema = z.object({
  chainId: quantity.transform(Number),
  from: addressSchema.nullish(),
  to: addressSchema,
  permission: z.discriminatedUnion(
    'type',
    [
      ofType('erc20-token-periodic', { ...token, ...periodic }),
      ofType('erc20-token-allowance', { ...token, ...oneTime }),
      ofType('native-token-periodic', periodic),
      ofType('native-token-allowance', oneTime),
    ],
    `must be one of ${permissionTypes.join(', ')}`,
  ),
  rules: z
    .array(ruleSchema)
    .refine(
      (rules) => new Set(rules.map(({ type }) => type)).size === rules.length,
      'may have each type once',
    )
    .nullish(),
})

export type GrantRequest = z.output<typeof grantRequestSchema>

export type { GrantResponse } from '@/lib/features/grants/response'
