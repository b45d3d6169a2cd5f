/** What is put to the gate, and on whose authority. */
import type { Cover } from '@/lib/chains/fee-help'
import type { DerivedAddress } from '@/lib/chains/place'
import { type Ask, isTransaction } from '@/lib/chains/request'
import type { Entry, Memo, Purpose } from '../ledger/entry'
import type { Results } from '../review/queue'
import { type SigningReview, type Step, wholeIntent } from '../review/review'
import type { Origin, Site } from '../sites/site'
import { type Roles, rolesAt } from './roles'

/** What the owner agreed to, in a plan, for one of its steps. */
export type Mandate = {
  maxFee: bigint
  /** Coin that the owner's account may give an agent for its fees. */
  gas?: { agentId: string; pocket?: DerivedAddress | undefined; amount: bigint } | undefined
  /** Coin that may go to the payee of a send that the owner approved. */
  sweep?: { to: string; atMost: bigint } | undefined
}

/** `authority.ts` says what each kind lets through. `isCharged` makes it the agent's own spending. */
export type Authority =
  /** A page or a program, under its agent's policies. */
  | { kind: 'policy'; site: Origin }
  /** The owner, from the wallet's screens. It becomes a review, so they see exactly what is signed. */
  | { kind: 'owner'; isCharged: boolean; movesWith?: DerivedAddress | undefined }
  /** A yes to a review: the owner's, or that of the agent that is connected at `parent`. */
  | {
      kind: 'approval'
      review: SigningReview
      parent?: Site | undefined
      /** The fee that was shown, or a higher one within the caps. */
      maxFee?: bigint
      isModified?: boolean
      /** The owner's word that no budget counts it. A parent agent has no such word. */
      isOutsideBudget?: true | undefined
    }
  /** One step of a plan that the owner confirmed, such as a recall. */
  | { kind: 'plan'; mandate: Mandate }
  /** A transfer between an agent's account and a derived address of its own. */
  | { kind: 'move'; isCharged: boolean; movesWith: DerivedAddress }
  /** The owner's account relays a payment that the gate has let through, or sends it this much `gas`. */
  | { kind: 'sponsor'; payment: Entry; gas?: bigint | undefined }
  /** The account's upgrade, which the owner approved with this grant. */
  | { kind: 'upgrade'; grant: Entry; isCharged: true }

export type AuthorityOf<Kind extends Authority['kind']> = Extract<Authority, { kind: Kind }>

type Heading = {
  /** Names the request, so that a repeat finds its review or its ledger entries. */
  key: string
  purpose?: Purpose | undefined
  memo?: Memo | undefined
}

export type Request = Heading & {
  authority: Exclude<Authority, { kind: 'approval' }>
  accountId: string
  ask: Ask
}

/** All that is known of a request before it is parsed. */
export type Sender = Heading &
  Roles & {
    authority: Authority
    /** The signer lacks the funds, and gets them once the request is charged. See `funding.ts`. */
    needsFunding: boolean
  }

/** A request that has been parsed and decoded. */
export type Order = Sender & {
  steps: Step[]
  /** The coin that it leaves, if the address pays its own fee and need not have. */
  spare?: bigint | undefined
  /** See `Prepared.cover`. */
  cover?: Cover | undefined
}

/** Whether its address must be sent something before it can be signed. */
export const awaitsFunds = ({ needsFunding, steps = [] }: Sender & Partial<Order>) =>
  needsFunding || steps.some(({ intent }) => intent.fee?.sponsor === 'supplies')

export const feeOf = ({ steps }: Order) => wholeIntent(steps).fee?.amount ?? 0n

/** A request is signed at once, or it waits for the owner. */
export type Admission = { results: Promise<Results>; review?: { id: string } }

/** The part of a request that says that a page or a program makes it. */
export function fromCaller({ id, origin, embeddedIn, accountId }: Site) {
  return { accountId, authority: { kind: 'policy', site: { id, origin, embeddedIn } } } as const
}

/** The key for a name that a caller has chosen, which no other caller or account shares. */
export const requestKey = ({ id, accountId }: Site, name: string) => `${id} ${accountId} ${name}`

/** Undefined if the request is the wallet's or the owner's own. */
export function siteOf({ authority }: Pick<Sender, 'authority'>): Origin | undefined {
  if (authority.kind === 'policy') return authority.site
  return authority.kind === 'approval' ? authority.review.site : undefined
}

export function senderOf({ key, authority, accountId, ask, purpose, memo }: Request): Sender {
  const isCharged = 'isCharged' in authority ? authority.isCharged : authority.kind === 'policy'
  const signer = { accountId, chainId: ask.chainId, pocket: ask.pocket }
  const roles = rolesAt(signer, { isCharged, isTransaction: isTransaction(ask) })
  const account = authority.kind === 'sponsor' ? authority.payment.payers[0] : roles.account
  return {
    key,
    authority,
    purpose,
    memo,
    ...roles,
    account,
    needsFunding: ask.funder !== undefined,
  }
}

/** A review's request, as its approval puts it to the gate again. */
export function orderOf(review: SigningReview): Order {
  const { key, accountId, chainId, pocket } = review
  const { steps, charged, purpose, memo, isBacked } = review.subject
  const roles = rolesAt(
    { accountId, chainId, pocket },
    { isCharged: charged, isTransaction: steps.some(({ payload }) => isTransaction(payload)) },
  )
  const authority = { kind: 'approval', review } as const
  return { key, authority, purpose, memo, ...roles, needsFunding: isBacked === true, steps }
}
