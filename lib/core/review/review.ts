import { sha256, stringToBytes } from 'viem'
import { encodeJson } from '@/lib/base/text/json'
import type { Fee, Intent } from '@/lib/chains/effects/effect'
import { outlayOf } from '@/lib/chains/effects/outlay'
import type { Warning } from '@/lib/chains/effects/row'
import { familyOf } from '@/lib/chains/families'
import type { ChainId, EvmNetwork, Token } from '@/lib/chains/network'
import type { DerivedAddress } from '@/lib/chains/place'
import type { Payload } from '@/lib/chains/request'
import type { Capability } from '@/lib/core/agents/capability'
import type { Memo, Purpose } from '@/lib/core/ledger/entry'
import type { Widening } from '@/lib/core/policy/change'
import type { PolicyTerms } from '@/lib/core/policy/complete'
import type { Finding } from '@/lib/core/policy/decision'
import type { Origin } from '@/lib/core/sites/site'
import type { EarlierPayment, Outlook, Urgency } from './terms'

/** One thing to sign, and what signing it does. */
export type Step = { payload: Payload; intent: Intent }

export type SigningSubject = Outlook & {
  kind: 'signing'
  steps: Step[]
  findings: Finding[]
  /** The lowest agent above the asker that may approve it in the owner's place. */
  approverId?: string | undefined
  /** Whether it is the account's own spending, which budgets count and a freeze stops. */
  charged: boolean
  purpose?: Purpose | undefined
  memo?: Memo | undefined
  /** For how many seconds from its approval the signature holds, in place of its own deadline. */
  validFor?: number | undefined
  /** Whether the address that signs is funded only after the approval. */
  isBacked?: boolean | undefined
  earlier?: EarlierPayment | undefined
}

/** A policy that an agent asks for, and how it compares with those in force. */
export type Proposal = {
  kind: 'policy'
  proposed: PolicyTerms
  replaces: PolicyTerms | undefined
  widenings: Widening[]
}

/** Whether to trust the owner who certified a peer. */
export type Trusting = {
  kind: 'trust'
  signingKey: string
  peerId: string
  capabilities: Capability[]
}

export type ReviewSubject =
  | SigningSubject
  | Proposal
  | Trusting
  /** A bridge client shows `code` too, for the owner to compare. */
  | { kind: 'connect'; code?: string }
  | { kind: 'add-network'; proposed: EvmNetwork }
  | { kind: 'add-token'; token: Token }

export type Question<About extends ReviewSubject = ReviewSubject> = {
  /** Names the request, so that its retry finds this review. */
  key: string
  /** Absent when the owner asks, from the wallet's own screens. */
  site: Origin | undefined
  /** Absent until the site is connected. */
  accountId: string | undefined
  chainId: ChainId
  /** The agent's derived address that would sign, if not its account. */
  pocket?: DerivedAddress | undefined
  subject: About
  warnings: Warning[]
}

export type Review<About extends ReviewSubject = ReviewSubject> = Question<About> & {
  id: string
  digest: string
  createdAt: number
  deadline: number
  urgency: Urgency
}

export type SigningReview = Review<SigningSubject> & { accountId: string }

export function isSigning(review: Review): review is SigningReview {
  return review.subject.kind === 'signing' && review.accountId !== undefined
}

/** Whether the request would be sent from this derived address's address, or send its change there. */
export function namesAddress({ pocket, subject }: Review, address: string): boolean {
  const isChange = ({ payload }: Step) =>
    'funding' in payload && payload.funding?.changeTo?.address === address
  return pocket?.address === address || (subject.kind === 'signing' && subject.steps.some(isChange))
}

export type ProposalReview = Review<Proposal> & { accountId: string }

export function isProposal(review: Review): review is ProposalReview {
  return review.subject.kind === 'policy' && review.accountId !== undefined
}

/** The hash of all that the owner is asked to agree to. It covers any digest before it, so none comes back. */
export function digestOf(question: Question & { digest?: string }): string {
  const { site, accountId, chainId, pocket, subject, warnings, digest } = question
  const content = [digest, site?.id, accountId, chainId, pocket, subject, warnings]
  return sha256(stringToBytes(encodeJson(content)))
}

/** Whether `next` has a failed rule, a warning or a loss that `shown` did not. Other figures may differ. */
export function raisesMore(shown: SigningReview, next: SigningReview): boolean {
  const raised = ({ subject: { findings }, warnings }: SigningReview) => [
    ...rulesOf(findings),
    ...warnings.flatMap(({ message, loss }) => (loss === undefined ? message : [])),
  ]
  const worstLoss = ({ warnings }: SigningReview) =>
    Math.max(0, ...warnings.map(({ loss = 0 }) => loss))
  if (worstLoss(next) > worstLoss(shown)) return true
  const lost = ({ subject: { simulation } }: SigningReview) =>
    simulation?.outcome === 'succeeds'
      ? simulation.changes.flatMap(({ asset, amount }) => (amount < 0n ? asset.id : []))
      : []
  const stated = outlayOf(next.subject.steps.map(({ intent }) => intent))
  const known = new Set([...raised(shown), ...lost(shown), ...stated.map(({ asset }) => asset.id)])
  return [...raised(next), ...lost(next)].some((each) => !known.has(each))
}

export function rulesOf(findings: readonly Finding[]): string[] {
  return [
    ...new Set(findings.map(({ rule, policyId, agentId }) => `${rule} ${policyId ?? agentId}`)),
  ]
}

/** Whether the owner, who agreed in spite of the `shown` rules, has seen all that `findings` raise. */
export function sawEverything(shown: readonly string[], findings: readonly Finding[]): boolean {
  // An unlimited approval is never put to the checks. Once the owner caps it, that cap is their answer.
  const wasCapped =
    shown.some((rule) => rule.startsWith('alwaysReviewed')) &&
    findings.every(({ rule }) => rule !== 'alwaysReviewed')
  return wasCapped || rulesOf(findings).every((rule) => shown.includes(rule))
}

/** Equal for requests that ask the same thing, even if their fees or nonces differ. */
export function likenessOf({ site, accountId, chainId, pocket, subject }: Question): string {
  const what =
    subject.kind !== 'signing'
      ? subject
      : subject.steps.map(({ payload, intent }) => {
          const fingerprint = familyOf(chainId).fingerprintOf?.(payload)
          if (fingerprint) return fingerprint
          const [only, ...others] = intent.effects
          return (only?.kind === 'authorization' || only?.kind === 'transfer') &&
            others.length === 0
            ? [only.asset.id, only.amount, only.to]
            : payload
        })
  return sha256(stringToBytes(encodeJson([site?.id, accountId, chainId, pocket, what])))
}

/** A batch as one intent, which is how it is judged and shown. */
export function wholeIntent(steps: readonly Pick<Step, 'intent'>[]): Intent {
  const intents = steps.map(({ intent }) => intent)
  const [head, second] = intents
  if (!head) throw new Error('A request has at least one step')
  if (!second) return head
  const quotes = intents.flatMap(({ prices = {} }) => Object.entries(prices))
  const first = quotes.length > 0 ? { ...head, prices: Object.fromEntries(quotes) } : head
  const effects = intents.flatMap((intent) => intent.effects)
  // Where someone else pays for some of a batch, only the others have a fee.
  const priced = intents.find(({ fee }) => fee)?.fee
  if (!priced) return { ...first, effects }
  const sum = (part: (fee: Fee) => bigint | undefined) =>
    intents.reduce((total, { fee }) => total + ((fee && part(fee)) ?? 0n), 0n)
  const l1 = priced.l1 && {
    amount: sum(({ l1 }) => l1?.amount),
    margin: sum(({ l1 }) => l1?.margin),
  }
  // Supplied gas counts in both daily caps, so it stands for a batch that has both kinds.
  const sponsors = intents.flatMap(({ fee }) => fee?.sponsor ?? [])
  const sponsor = sponsors.find((each) => each === 'supplies') ?? sponsors[0]
  const amount = sum((fee) => fee.amount)
  const fixed = intents.some(({ fee }) => fee?.isFixed) && ({ isFixed: true } as const)
  return {
    ...first,
    effects,
    fee: { asset: priced.asset, amount, ...(l1 && { l1 }), ...(sponsor && { sponsor }), ...fixed },
  }
}
