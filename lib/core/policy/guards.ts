import { z } from 'zod'
import {
  assetSchema,
  assetsSchema,
  DOLLARS,
  limitSchema,
  listOf,
  ONLY_WITH_DOLLARS,
  payeeSchema,
  timeZoneSchema,
} from './fields'
import { MAX_POLICIES, oneOf } from './policy'

const feeCapSchema = z.strictObject({ perTransaction: limitSchema, perDay: limitSchema })

/** The most that an agent may spend of one asset, or in dollars, under all its policies together. */
const totalSchema = z
  .strictObject({
    asset: assetSchema,
    assets: assetsSchema.optional(),
    money: oneOf(['real', 'play']),
    timeZone: timeZoneSchema,
    maxAmountPerDay: limitSchema.optional(),
    maxAmountPerWeek: limitSchema.optional(),
    maxAmountPerMonth: limitSchema.optional(),
  })
  .refine(({ asset, assets }) => !assets || asset === DOLLARS, {
    path: ['assets'],
    error: ONLY_WITH_DOLLARS,
  })

export type Total = z.output<typeof totalSchema>

export const isSameAsset = (a: Pick<Total, 'asset' | 'money'>, b: typeof a) =>
  a.asset === b.asset && a.money === b.money

const totalsSchema = z
  .array(totalSchema)
  .max(MAX_POLICIES)
  .refine(
    (totals) => totals.every((total) => totals.find((each) => isSameAsset(each, total)) === total),
    'has two totals for one asset',
  )

/** An agent's own limits, which hold whatever its policies say. */
export const guardsSchema = z.strictObject({
  blockList: listOf(payeeSchema),
  /** By the symbol of the coin that pays the fee, in whole units. */
  feeCaps: z.record(z.string().max(20), feeCapSchema),
  /** Likewise: how much of the agent's fees the owner's account pays in a day. None, if absent. */
  sponsoredFees: z.record(z.string().max(20), limitSchema).optional(),
  maxPaymentsPerMinute: z.int().min(1).max(1000).optional(),
  /** The agent is frozen once the owner has rejected it this many times in an hour. */
  freezeAfterRejections: z.int().min(1).max(1000),
  totals: totalsSchema.optional(),
  /** Lets its batches be all or none, for which its account is upgraded. */
  atomicBatches: z.literal(true).optional(),
})

export type Guards = z.output<typeof guardsSchema>
export type FeeCap = z.output<typeof feeCapSchema>

const defaultFeeCap: FeeCap = { perTransaction: '0.005', perDay: '0.05' }

export const defaultGuards: Guards = {
  blockList: [],
  feeCaps: {
    ETH: defaultFeeCap,
    POL: { perTransaction: '1', perDay: '10' },
    // Opening a payee's token account takes about 0.002 in rent.
    SOL: { perTransaction: '0.01', perDay: '0.1' },
    BTC: { perTransaction: '0.0002', perDay: '0.001' },
  },
  freezeAfterRejections: 10,
}

/** Tempo's. An agent's guards list it only once the owner has changed it, since few use Tempo. */
const usdcFeeCap: FeeCap = { perTransaction: '0.1', perDay: '1' }

/** A new agent has these. One that was found from the phrase has them once the owner agrees. */
export const defaultSponsoredFees = { ETH: '0.005', POL: '2', SOL: '0.02' }

/**
 * A child starts with its parent's guards. The parent's totals bind it anyway, and only the owner has
 * an account upgraded, so those are not copied.
 */
export function firstGuards(parent?: Guards): Guards {
  if (!parent) return { ...defaultGuards, sponsoredFees: defaultSponsoredFees }
  const { totals, atomicBatches, ...guards } = parent
  return guards
}

/** Undefined if the owner's account pays none of the agent's fees in this coin. */
export function sponsorCapFor({ sponsoredFees = {} }: Guards, symbol: string) {
  const cap = Object.hasOwn(sponsoredFees, symbol) ? sponsoredFees[symbol] : undefined
  return Number(cap) > 0 ? cap : undefined
}

/** A coin without a cap gets its default, or else Ether's, so that fees are never unlimited. */
export function feeCapFor(guards: Guards, symbol: string): FeeCap {
  const capIn = ({ feeCaps }: Guards) => Object.hasOwn(feeCaps, symbol) && feeCaps[symbol]
  return capIn(guards) || capIn(defaultGuards) || (symbol === 'USDC' ? usdcFeeCap : defaultFeeCap)
}
