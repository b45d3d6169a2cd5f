import { z } from 'zod'
import type { Money } from '@/lib/base/asset/asset'
import {
  assetSchema,
  assetsSchema,
  chainSchema,
  instantSchema,
  limitSchema,
  listOf,
  methodSchema,
  payeeSchema,
  timeOfDaySchema,
  timeZoneSchema,
} from './fields'
import { slippageSchema } from './slippage'

export const DEFAULT_AUTHORIZATION_SECONDS = 3600
export const MAX_POLICIES = 50
const MAX_NAME_LENGTH = 40

/** From the lowest rank to the highest. */
export const scopes = ['auto_payment', 'negotiation', 'commitment', 'full'] as const
export const escalations = ['ask_human', 'ask_parent_agent', 'block'] as const

export function oneOf<const Options extends readonly [string, ...string[]]>(options: Options) {
  const problem = `must be one of ${options.join(', ')}`
  return z.string(problem).trim().toLowerCase().pipe(z.enum(options, problem))
}

const label = z.string().max(200)
const flag = z.boolean('must be true or false, without quotes')

const conditionsSchema = z
  .strictObject(
    {
      maxAmountPerTx: limitSchema,
      maxAmountPerDay: limitSchema,
      maxAmountPerWeek: limitSchema,
      maxAmountPerMonth: limitSchema,
      minBalanceAfter: limitSchema,
      allowListAddresses: listOf(payeeSchema),
      allowListChains: listOf(chainSchema),
      allowListMethods: listOf(methodSchema),
      timeWindow: z.strictObject({ start: timeOfDaySchema, end: timeOfDaySchema }),
      requireReviewBeforeFirstPay: flag,
      /** The paper's name for the condition above. */
      requireReviewFirstPay: flag,
    },
    'must be an object, such as { "maxAmountPerDay": 100 }',
  )
  .partial()
  .refine((each) => !('requireReviewFirstPay' in each && 'requireReviewBeforeFirstPay' in each), {
    path: ['requireReviewFirstPay'],
    error: 'repeats requireReviewBeforeFirstPay',
  })
  .transform(({ requireReviewFirstPay, ...rest }) =>
    requireReviewFirstPay === undefined
      ? rest
      : { ...rest, requireReviewBeforeFirstPay: requireReviewFirstPay },
  )

export const nameSchema = z
  .string('must be text')
  .trim()
  .min(1, 'is empty')
  .max(MAX_NAME_LENGTH, `may have at most ${MAX_NAME_LENGTH} characters`)

const extensionsSchema = z
  .strictObject({
    name: nameSchema,
    budget: oneOf(['shared', 'own']),
    asset: assetSchema,
    assets: assetsSchema,
    money: oneOf(['real', 'play']),
    timeZone: timeZoneSchema,
    maxAuthorizationSeconds: z.int('must be a whole number of seconds').nonnegative(),
    allowDealsWithoutArbitrator: flag,
    maxSlippage: slippageSchema,
  })
  .partial()

/** A policy in import form. What ties it to its old agent, such as its date and signature, is read and dropped. */
export const draftSchema = z
  .strictObject(
    {
      id: label.optional(),
      agentId: label.optional(),
      agentLabel: label.optional(),
      parentAgentId: label.optional(),
      vendorId: label.optional(),
      scope: oneOf(scopes).default('auto_payment'),
      conditions: conditionsSchema,
      escalation: oneOf(escalations).default('ask_human'),
      extensions: extensionsSchema.optional(),
      createdAt: z.string().optional(),
      expiresAt: instantSchema.optional(),
      inherits: z.array(label).optional(),
      signature: z.string().optional(),
    },
    'must be a policy: an object with "conditions"',
  )
  .transform(
    ({ agentId, agentLabel, parentAgentId, createdAt, inherits, signature, ...draft }) => draft,
  )

export type PolicyDraft = z.output<typeof draftSchema>
export type Conditions = PolicyDraft['conditions']

/** A policy in force. It is plain JSON, exactly as it is exported. */
export type Policy = Omit<PolicyDraft, 'id' | 'extensions'> & {
  id: string
  agentId: string
  agentLabel: string
  parentAgentId?: string | undefined
  createdAt: string
  /** The removed policies whose spending its own budget began with. The wallet sets it. */
  inherits?: string[] | undefined
  /** The owner's. Only a policy that is still being considered lacks it. */
  signature?: string | undefined
  extensions: {
    asset: string
    money: Money
    timeZone: string
    maxAuthorizationSeconds?: number | undefined
    // These are left out unless they were written: a policy's hash and signature cover every field.
    allowDealsWithoutArbitrator?: boolean | undefined
    /** In percent. See `slippageOf`. */
    maxSlippage?: number | undefined
    name?: string | undefined
    /** With the asset USD, those that it covers. Without a list, all that have a price. */
    assets?: string[] | undefined
    /** Which spending counts against its limits. See `countedBy`. */
    budget?: 'shared' | 'own' | undefined
  }
}

export function hasScope({ scope }: Pick<Policy, 'scope'>, needed: Policy['scope']): boolean {
  return scopes.indexOf(scope) >= scopes.indexOf(needed)
}

export function hasOwnBudget({ extensions }: Pick<Policy, 'extensions'>): boolean {
  return extensions.budget === 'own'
}

/** What the owner's screens call one of `policies`. */
export function nameOf<Named extends Pick<Policy, 'extensions'>>(
  policy: Named,
  policies: readonly Named[],
): string {
  return policy.extensions.name ?? `Policy ${policies.indexOf(policy) + 1}`
}

export function hasExpired(policy: Pick<Policy, 'expiresAt'>, now: number): boolean {
  return policy.expiresAt !== undefined && now >= Date.parse(policy.expiresAt)
}
