/**
 * What the wallet's own methods take and give. Programs outside the extension import this file, so
 * it holds only schemas. Addresses, chains and hashes are plain strings: no kind of chain is assumed.
 */
import { z } from 'zod'
import { levels } from '@/lib/core/agents/privacy'

const MAX_REASON_LENGTH = 500
export const MAX_WAIT_SECONDS = 3600

const text = (what: string, longest: number) =>
  z
    .string(`must be ${what}`)
    .trim()
    .min(1, 'is empty')
    .max(longest, `is over ${longest} characters long`)
const textOrNumber = (what: string) => z.union([text(what, 200), z.number()], `must be ${what}`)

export const fields = {
  to: text('an address', 200),
  /** An address, a payment link, an ENS name or a shared contact's name. */
  payee: text('an address, a payment link or a name', 4000),
  /** In whole units, such as "12.5", "12.5 USDC" or "$12.50". */
  amount: textOrNumber('an amount, such as "12.5"'),
  /** A name or symbol, "native", a token's address or a CAIP-19 id. */
  asset: text('an asset, such as "USDC"', 200),
  /** A network's name, its chain id or its CAIP-2 name. */
  chain: textOrNumber('a network, such as "base" or 8453'),
  /** An agent's id, DID or address. */
  agent: text('an agent’s id, DID or address', 200),
  reason: z
    .string('must be text')
    .trim()
    .max(MAX_REASON_LENGTH, `is over ${MAX_REASON_LENGTH} characters long`),
  resource: text('a URL', 8192),
  idempotencyKey: text('text', 255),
  requestId: text('a request’s id', 100),
  /** How long to wait for the owner before answering `pending`. Without it, not at all. */
  waitSeconds: z
    .number('must be a number of seconds')
    .min(0, 'must not be negative')
    .max(MAX_WAIT_SECONDS, `must be at most ${MAX_WAIT_SECONDS}`),
}

const flag = z.boolean('must be true or false')
const tracking = {
  chain: fields.chain.optional(),
  reason: fields.reason.optional(),
  idempotencyKey: fields.idempotencyKey.optional(),
  waitSeconds: fields.waitSeconds.optional(),
}

export const paySchema = z.strictObject(
  {
    to: fields.payee,
    /** It may be left to a payment link. */
    amount: fields.amount.optional(),
    asset: fields.asset.optional(),
    /** With false, a recent payment of this amount, payee and reason is given in place of a new one. */
    again: flag.optional(),
    ...tracking,
  },
  'must be { to, amount }',
)

export const submitSchema = z.strictObject(
  {
    method: z.string('must be a string'),
    params: z.unknown().optional(),
    resource: fields.resource.optional(),
    restamp: flag.optional(),
    usableUntil: z.int('must be a time in milliseconds').optional(),
    renews: flag.optional(),
    /** Has it signed by the address that `aesp_getPayer` gave for this key. */
    payerKey: fields.idempotencyKey.optional(),
    /** The key that the history shows, where `idempotencyKey` names only one step. Empty for none. */
    purchaseKey: z.literal('').or(fields.idempotencyKey).optional(),
    ...tracking,
  },
  'must be { method, params }',
)

export const getRequestSchema = z.strictObject(
  { requestId: fields.requestId, waitSeconds: fields.waitSeconds.optional() },
  'must be { requestId }',
)

export const cancelRequestSchema = getRequestSchema.pick({ requestId: true })

export const attestPaymentSchema = cancelRequestSchema

export const getBudgetSchema = z.strictObject(
  { agent: fields.agent.optional() },
  'must be an object',
)

export const listAgentsSchema = getBudgetSchema

export const getBalanceSchema = getBudgetSchema.extend({
  chain: fields.chain.optional(),
  asset: fields.asset.optional(),
})

export const freezeSchema = z.strictObject({ all: flag.optional() }, 'must be an object')

export const receiptStatuses = [
  /** Waits for the owner. Nothing is signed. */
  'pending',
  /** A transaction that is sent and not yet mined. */
  'submitted',
  /** A signature that was handed out, and is not known to be used. */
  'signed',
  'confirmed',
  /** It may have paid, or may yet. It stays charged, and must not be asked for again. */
  'unknown',
  /** Signed, but it moved nothing and no longer can. */
  'failed',
  /** The owner did not answer in time, or the signature ran out unused. */
  'expired',
  /** Never signed: denied, rejected or cancelled. */
  'refused',
] as const

/** How a call that started nothing says so. The rest of its answer is about the earlier request. */
export const repeatSchema = z.object({
  /** The same payment was asked for under another key. */
  duplicate: z.boolean().optional(),
  /** The same key was used before. */
  replay: z.boolean().optional(),
  /** When the earlier request was made or, after a review, answered. */
  requestedAt: z.string().optional(),
})

export function replayNotice(requestedAt: string, reason: string | undefined): string {
  const purpose = reason ? `, for ${JSON.stringify(reason)}` : ''
  return `REPLAY: this key was already used on ${requestedAt}${purpose}. This is that request’s result, and no new payment.`
}

/** One side of a swap. `asset` is its symbol, and `usd` is absent where there is no price. */
export const legSchema = z.object({
  amount: z.string(),
  asset: z.string(),
  usd: z.string().optional(),
})

export const receiptSchema = z.object({
  ...repeatSchema.shape,
  requestId: z.string(),
  status: z.enum(receiptStatuses),
  /** What the request does, in a sentence. */
  summary: z.string(),
  /** What the status means, and what to do next. */
  message: z.string().optional(),
  /** With `pending`: when the review ends unanswered, in ISO 8601. */
  waitsUntil: z.string().optional(),
  hash: z.string().optional(),
  /** For a swap that is confirmed: what it really moved. */
  sold: legSchema.optional(),
  bought: legSchema.optional(),
  signature: z.string().optional(),
  /** What was signed. Its integers are decimal strings. */
  typedData: z
    .object({
      types: z.record(z.string(), z.array(z.object({ name: z.string(), type: z.string() }))),
      primaryType: z.string(),
      domain: z.record(z.string(), z.unknown()),
      message: z.record(z.string(), z.unknown()),
    })
    .optional(),
  /** The error that a plain call would have ended in. */
  error: z
    .object({
      code: z.number(),
      reason: z.string(),
      message: z.string(),
      details: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
    })
    .optional(),
})

export const balanceSchema = z.object({
  agentId: z.string().nullable(),
  address: z.string(),
  /** CAIP-2. */
  chain: z.string(),
  network: z.string(),
  /** The asset that was asked for, or else the coin and each listed token. */
  balances: z.array(
    z.object({
      /** CAIP-19. */
      asset: z.string(),
      symbol: z.string(),
      decimals: z.number(),
      amount: z.string(),
      units: z.string(),
    }),
  ),
})

export const budgetSchema = z.object({
  agentId: z.string().nullable(),
  address: z.string(),
  frozen: z.boolean(),
  /** The names that the caller can give as a payee, if the owner has shared any with it. */
  contacts: z.array(z.string()).optional(),
  budgets: z.array(
    z.object({
      policyId: z.string(),
      name: z.string().optional(),
      budget: z.string().optional(),
      limitedBy: z.string().optional(),
      asset: z.string(),
      /** Where `asset` is USD, those that it covers. Absent, it covers all that have a price. */
      assets: z.array(z.string()).optional(),
      decimals: z.number(),
      perTransaction: z.string().optional(),
      windows: z.array(
        z.object({
          window: z.string(),
          limit: z.string(),
          used: z.string(),
          remaining: z.string(),
        }),
      ),
    }),
  ),
})

export const agentSchema = z.object({
  agentId: z.string(),
  did: z.string(),
  label: z.string(),
  address: z.string(),
  parentId: z.string().nullable(),
  status: z.enum(['active', 'frozen', 'expired']),
  policies: z.array(z.looseObject({ id: z.string() })),
})

const findingSchema = z.object({
  rule: z.string(),
  message: z.string(),
  policyId: z.string().optional(),
  /** For a signature that lasts too long: the longest that this policy allows. */
  allowedSeconds: z.number().optional(),
})

/** What `aesp_check` gives. The deciding finding is repeated at the top. */
export const verdictSchema = findingSchema.partial().extend({
  decision: z.enum(['allow', 'review', 'deny']),
  summary: z.string(),
  findings: z.array(findingSchema),
})

const networkSchema = z.object({
  /** CAIP-2. */
  chain: z.string(),
  chainId: z.union([z.number(), z.string()]),
  name: z.string(),
  money: z.enum(['real', 'play']),
  coin: z.string(),
  usdc: z.string().optional(),
  /** The account's address there. */
  address: z.string(),
})

export const statusSchema = z.object({
  wallet: z.enum(['locked', 'unlocked']),
  /** Null for a page that is connected to the owner's own account. */
  agent: agentSchema.omit({ policies: true }).nullable(),
  address: z.string(),
  frozen: z.boolean(),
  /** The connection's network, in CAIP-2 and by its id. */
  chain: z.string(),
  chainId: z.number(),
  networks: z.array(networkSchema),
  privacy: z.object({ paying: z.enum(levels), receiving: z.enum(levels) }),
  /** The loopback or private origins that this connection's fetches may reach. */
  privateHosts: z.array(z.string()),
})

export const frozenSchema = z.object({ all: z.boolean(), agentIds: z.array(z.string()) })

export type Payment = z.input<typeof paySchema>
export type Submission = z.input<typeof submitSchema>
export type Receipt = z.output<typeof receiptSchema>
export type Leg = z.output<typeof legSchema>
export type Balance = z.output<typeof balanceSchema>
export type BudgetReport = z.output<typeof budgetSchema>
export type AgentReport = z.output<typeof agentSchema>
export type Verdict = z.output<typeof verdictSchema>
export type WalletStatus = z.output<typeof statusSchema>
export type Frozen = z.output<typeof frozenSchema>
