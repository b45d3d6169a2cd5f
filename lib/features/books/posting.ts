/**
 * The books have two witnesses. The ledger knows what the wallet paid and why, and the chain knows
 * what really moved. A posting keeps what each says of one transaction at one address, and its
 * movements follow from the two, so neither the order in which they speak nor a repeat matters.
 */
import type { Asset } from '@/lib/base/asset/asset'
import { dollarsOf, type Price } from '@/lib/base/asset/dollars'
import type { ChainId } from '@/lib/chains/network'
import type { AddressPath } from '@/lib/chains/place'
import { shortKey } from './short-key'

export const movementKinds = [
  'opening',
  'payment',
  'draw',
  'fee',
  'income',
  'refund',
  'swap',
  'vault',
  'escrow',
  'internal',
  'unexplained',
] as const

export type MovementKind = (typeof movementKinds)[number]

/** An account's own address on a chain or, with `path`, a derived address of its. */
export type Holder = {
  accountId: string
  chainId: ChainId
  address: string
  path?: AddressPath | undefined
}

/** The request behind a movement. */
export type Cause = {
  entryId: number
  requestId?: string | undefined
  reason?: string | undefined
  resource?: string | undefined
  isOutsideBudget?: true | undefined
}

/** `amount` is below zero for what left. */
export type Movement = {
  kind: MovementKind
  assetId: string
  amount: bigint
  other?: string | undefined
  cause?: Cause | undefined
  /** For a signed payment. It can be signed many times, each with an entry, and pays once. */
  nonce?: string | undefined
  /** Coin that a swap's contract took or paid. The chain's history shows only what the call carried. */
  isUnlogged?: true | undefined
}

/** `name` is the flow's, so that one which is read again takes its own place. */
export type Sighting = Movement & { name: string }

/** The wallet's own transaction, and the kinds of what it moved beyond its claims. */
export type Sent = { cause: Cause; in?: MovementKind; out?: MovementKind }

/** The dollars that a whole unit was worth, as in a `Price`. */
export type Rate = { usd: bigint; decimals: number }

export type Posting = {
  id: string
  holder: Holder
  hash: string | undefined
  at: number
  /** Its block or slot. Until the chain has shown it, this may be a later one. */
  block: bigint | undefined
  /** What the ledger says. */
  claims: Movement[]
  /** What the chain says. */
  sightings: Sighting[]
  sent?: Sent | undefined
  /** By asset id, at its time. Null where the feed had no price then. USDC needs none. */
  rates?: Record<string, Rate | null> | undefined
  /** Set where the one claim is a difference from the chain's balance, which arose between these times. */
  gap?: { since: number; until: number } | undefined
}

export type Sums = Record<string, bigint>

export const holderKey = ({ accountId, chainId, address }: Holder) =>
  `${accountId} ${chainId} ${address}`

export const postingId = (holder: Holder, name: string) => shortKey(`${holderKey(holder)} ${name}`)

export function emptyPosting(holder: Holder, name: string, at: number): Posting {
  const id = postingId(holder, name)
  return { id, holder, hash: undefined, at, block: undefined, claims: [], sightings: [] }
}

const total = (movements: readonly Movement[]) =>
  movements.reduce((sum, { amount }) => sum + amount, 0n)

/** Only the chain can tell these, so no request overrules them. */
const certain: MovementKind[] = ['fee', 'internal', 'escrow']

function asSent(movement: Movement, sent: Sent | undefined): Movement {
  if (!sent) return movement
  const [stated, usual] =
    movement.amount > 0n ? [sent.in, movement.kind] : [sent.out, 'payment' as const]
  const kind = certain.includes(movement.kind) ? movement.kind : (stated ?? usual)
  return { ...movement, kind, cause: sent.cause }
}

/** For one asset. Once the chain has spoken, the movements add up to what it says. */
function reconciled(claims: Movement[], sightings: Movement[], sent: Sent | undefined): Movement[] {
  if (claims.some(({ isUnlogged }) => isUnlogged)) return claims
  const unclaimed = [...sightings]
  const unseen = claims.filter(({ amount }) => {
    const at = unclaimed.findIndex((each) => each.amount === amount)
    if (at >= 0) unclaimed.splice(at, 1)
    return at < 0
  })
  // A payee or a token can call back and draw. An issuer's cut is in what was paid, and goes to no spender.
  const isDraw = ({ kind, cause }: Movement) =>
    kind === 'draw' && sent?.out === 'fee' && (cause !== undefined || claims.length === 0)
  if (unseen.length === 0)
    return [...claims, ...unclaimed.map((each) => (isDraw(each) ? each : asSent(each, sent)))]
  const amount = total(unclaimed) - total(unseen)
  const [first] = sightings
  if (!first || amount === 0n) return claims
  const kind = (amount > 0n ? sent?.in : sent?.out) ?? 'unexplained'
  return [...claims, { kind, assetId: first.assetId, amount, cause: sent?.cause }]
}

export function movementsIn({ claims: all, sightings, sent }: Posting): Movement[] {
  const claims = all.filter(
    ({ nonce }, at) => !nonce || all.findIndex((each) => each.nonce === nonce) === at,
  )
  if (sightings.length === 0) return claims
  const assetIds = new Set([...claims, ...sightings].map(({ assetId }) => assetId))
  return [...assetIds].flatMap((id) => {
    const inAsset = ({ assetId }: Movement) => assetId === id
    return reconciled(claims.filter(inAsset), sightings.filter(inAsset), sent)
  })
}

/** The books count a stablecoin at what its feed said, even below one dollar. */
export const rateOf = ({ decimals = 0 }: Asset, { usd, depegged = usd }: Price): Rate => ({
  usd: depegged,
  decimals,
})

/** `dollars` has the sign of `amount`, and is absent where the posting has no rate. */
export type Valued = Movement & { dollars?: bigint | undefined }

export function valuedIn(posting: Posting): Valued[] {
  return movementsIn(posting).map((movement) => {
    const rate = posting.rates?.[movement.assetId]
    if (!rate) return movement
    // Both ends of a move are cut alike, so that they add up to zero.
    return { ...movement, dollars: dollarsOf(movement.amount, rate.decimals, rate, 'down') }
  })
}

/** `sums` with these movements added or, with a `sign` of -1, taken off. */
export function plus(sums: Sums, movements: readonly Movement[], sign = 1n): Sums {
  const next = { ...sums }
  for (const { assetId, amount } of movements) next[assetId] = (next[assetId] ?? 0n) + sign * amount
  return next
}
