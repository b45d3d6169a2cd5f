/** Everything that the owner's screens can ask of the wallet. */
import { z } from 'zod'
import { typedAddressSchema } from '@/lib/asset/address'
import { webAddressSchema } from '@/lib/chains/network'
import { timeZoneSchema } from '@/lib/policy/fields'
import { guardsSchema } from '@/lib/policy/guards'
import { draftSchema, MAX_POLICIES } from '@/lib/policy/policy'
import type { ActivityView, BalanceView } from './views'

export const MIN_PASSWORD_LENGTH = 8

const none = z.strictObject({})
const id = z.string().max(4000)
const secret = z.string().max(4000)
const newPassword = secret.min(
  MIN_PASSWORD_LENGTH,
  `must have at least ${MIN_PASSWORD_LENGTH} characters.`,
)
const label = z.string().trim().min(1, 'is empty.').max(40, 'may have at most 40 characters.')
const chainId = z.int('must be a whole number.').positive()
const policies = z.array(draftSchema).max(MAX_POLICIES)
/** In whole units, as the owner typed it. */
const amount = z.string()
const shown = { reviewId: id, digest: id }

export const commands = {
  /** Draws a phrase and passphrase to show once. Nothing is stored until `wallet.restore`. */
  'wallet.propose': none,
  'wallet.restore': z.strictObject({ phrase: secret, passphrase: secret, password: newPassword }),
  'wallet.unlock': z.strictObject({ password: secret }),
  'wallet.lock': none,
  /** For a forgotten password: the wallet's own phrase sets a new one, and all data stays. */
  'wallet.recover': z.strictObject({ phrase: secret, passphrase: secret, password: newPassword }),
  'wallet.changePassword': z.strictObject({ password: secret, newPassword }),
  /** The owner is using a screen. Send it on input, at most twice a minute. */
  'wallet.touch': none,
  'wallet.configure': z
    .strictObject({
      chainId,
      timeZone: timeZoneSchema,
      lockAfterMinutes: z.int().min(1).max(525_600).nullable(),
    })
    .partial(),

  /** The first agent has index 0. A restored wallet gets its agents back in order. */
  'agent.create': z.strictObject({ label, policies }),
  'agent.rename': z.strictObject({ agentId: id, label }),
  /** Replaces all of the agent's policies. A draft with a known id edits that policy. */
  'agent.setPolicies': z.strictObject({ agentId: id, policies }),
  'agent.setGuards': z.strictObject({ agentId: id, guards: guardsSchema }),

  /** Without an agent id, these mean all. Freezing works while the wallet is locked. */
  freeze: z.strictObject({ agentId: id.optional() }),
  unfreeze: z.strictObject({ agentId: id.optional() }),

  /** A request to connect also needs the account that the owner picked. */
  'review.approve': z.strictObject({ ...shown, accountId: id.optional() }),
  'review.modify': z.strictObject({ ...shown, amount }),
  'review.reject': z.strictObject({ reviewId: id }),
  'review.rejectAll': none,

  'account.balances': z.strictObject({ accountId: id, chainId }),
  /**
   * Send, fund and take back. It signs nothing: it returns the id of a review that shows the exact
   * amounts and fees, to be approved like any other. `amount: null` means everything.
   */
  'account.send': z.strictObject({
    accountId: id,
    chainId,
    to: typedAddressSchema,
    items: z
      .array(z.strictObject({ assetId: id, amount: amount.nullable() }))
      .min(1)
      .max(10),
  }),

  /** Newest first. Pass the last row's id as `before` for the next page. */
  'activity.list': z.strictObject({
    accountId: id.optional(),
    before: z.int().optional(),
    limit: z.int().min(1).max(200),
  }),
  /** Both return the id of a review, like `account.send`. */
  'activity.speedUp': z.strictObject({ entryId: z.int() }),
  'activity.cancel': z.strictObject({ entryId: z.int() }),

  /** The node is asked for its chain id, and the USDC contract for its decimals. */
  'network.add': z.strictObject({
    chainId,
    name: label,
    rpcUrl: webAddressSchema,
    coin: z.string().trim().toUpperCase().min(1).max(11),
    money: z.enum(['real', 'play']),
    usdc: typedAddressSchema.optional(),
    explorerUrl: webAddressSchema.optional(),
  }),
  'network.setNode': z.strictObject({ chainId, rpcUrl: webAddressSchema }),
  /** Symbol and decimals are read from the contract. */
  'token.add': z.strictObject({ chainId, address: typedAddressSchema }),
  'site.disconnect': z.strictObject({ siteId: id }),
}

type Outputs = {
  'wallet.propose': { phrase: string; passphrase: string }
  'agent.create': { agentId: string }
  'account.balances': BalanceView[]
  'account.send': { reviewId: string }
  'activity.list': ActivityView[]
  'activity.speedUp': { reviewId: string }
  'activity.cancel': { reviewId: string }
}

export type Command = keyof typeof commands
export type CommandInput<Name extends Command> = z.input<(typeof commands)[Name]>
export type ParsedInput<Name extends Command> = z.output<(typeof commands)[Name]>
// biome-ignore lint/suspicious/noConfusingVoidType: it is only ever a return type
export type CommandOutput<Name extends Command> = Name extends keyof Outputs ? Outputs[Name] : void

/**
 * Shows that the owner is there. A command that needs one fails with CONFIRMATION_REQUIRED and
 * changes nothing; the screen then asks, and sends the command again with the proof.
 */
export const proofSchema = z.strictObject({ password: secret })
export type Proof = z.input<typeof proofSchema>

/**
 * The `details.tier` of CONFIRMATION_REQUIRED. `review` is due after 15 idle minutes. `biometric`
 * is due for every critical change; with no passkey enrolled, the password stands in.
 */
export type Tier = 'review' | 'biometric'
