/** What a ledger entry proves to have moved. */
import { sameAddress } from '@/lib/base/asset/address'
import { min } from '@/lib/base/asset/bounds'
import { chargeOf, type Effect, payeesOf, rowOf } from '@/lib/chains/effects/effect'
import { isFunding } from '@/lib/chains/effects/kinds/deals'
import type { Sum } from '@/lib/chains/effects/row'
import { familyOf } from '@/lib/chains/families'
import { slotOf } from '@/lib/chains/observer'
import type { Place } from '@/lib/chains/place'
import { isTransaction } from '@/lib/chains/request'
import type { Entry } from '@/lib/core/ledger/entry'
import { isUnmined } from '@/lib/core/ledger/status'
import { type SettledSwap, swapsIn } from '@/lib/core/ledger/swaps'
import { sourcesOf } from '@/lib/features/privacy/touched'
import type { Cause, MovementKind, Sent } from './posting'
import type { Grant } from './trail'

/** `amount` is below zero for what left. `reaches`: `other` gets it in this very transaction. */
type Part = Sum & {
  kind: MovementKind
  other?: string
  reaches?: boolean
  slot?: string
  isUnlogged?: true
}

export type Claim = Part & { place: Place }

export function causeOf({ id, key, memo, isOutsideBudget }: Entry): Cause {
  const [, requestId] = /^tracked (\S+)/.exec(key) ?? []
  const cause = { entryId: id, requestId, reason: memo?.reason, resource: memo?.resource }
  return isOutsideBudget ? { ...cause, isOutsideBudget } : cause
}

/** Whether it is the wallet's own transaction, and is in a block. */
export function isMined({ payload, signed, status }: Entry): boolean {
  const isLost = ['refused', 'replaced', 'dropped'].includes(status)
  return isTransaction(payload) && signed !== undefined && !isUnmined(status) && !isLost
}

/** A signature's use may be noticed long after its deadline. */
export function dateOf({ mined, spentAt, at, intent }: Entry): number {
  const deadlines = intent.effects.flatMap((effect) => rowOf(effect).lapsesAt?.(effect) ?? [])
  // A Solana transaction that is seen at once is settled without its block's time.
  return mined && Number.isFinite(mined.at) ? mined.at : Math.min(spentAt ?? at, ...deadlines)
}

function partOf(entry: Entry, effect: Effect, index: number): Part | undefined {
  if (effect.kind === 'authorization') {
    const { spent = 0n } = entry.holds.find(({ of }) => of === index) ?? {}
    const paid = { kind: 'payment', asset: effect.asset, other: effect.to, reaches: true } as const
    const slot = slotOf(effect.permission)
    return entry.status === 'confirmed' ? { ...paid, amount: -spent, slot } : undefined
  }
  if (effect.kind === 'redemption' && entry.status === 'confirmed') {
    const { asset, amount, to } = effect
    return { kind: 'payment', asset, amount: -amount, ...(to && { other: to, reaches: true }) }
  }
  if (!isMined(entry) || entry.status === 'reverted' || !('asset' in effect && 'amount' in effect))
    return undefined
  const out = { asset: effect.asset, amount: -effect.amount }
  switch (effect.kind) {
    case 'transfer':
      return { ...out, kind: 'payment', other: effect.to, reaches: true }
    case 'escrow':
      if (!isFunding(effect)) return undefined
      return effect.step === 'pay'
        ? { ...out, kind: 'payment', other: effect.to, reaches: true }
        : { ...out, kind: 'escrow', other: effect.to }
    // A sum that was asked for in shares is only a quote, so the chain must say what moved.
    case 'deposit':
      return effect.shares ? undefined : { ...out, kind: 'vault', other: effect.vault }
    case 'redeem':
      if (effect.shares || effect.receiver) return undefined
      return { ...out, amount: effect.amount, kind: 'vault', other: effect.vault }
    default:
      return undefined
  }
}

/** What was bought for someone else is then paid to them, as which it counts. */
function legsOf({ effect: { router, recipient }, sold, bought }: SettledSwap): Part[] {
  const leg = ({ asset, amount }: Sum, sign: bigint): Part => ({
    kind: 'swap',
    asset,
    amount: sign * amount,
    other: router,
    ...(!asset.contract && { isUnlogged: true }),
  })
  const legs = [leg(sold, -1n), leg(bought, 1n)]
  if (!recipient) return legs
  return [...legs, { ...leg(bought, -1n), kind: 'payment', other: recipient, reaches: true }]
}

function feeOf(entry: Entry): Part | undefined {
  const { spent = 0n } = entry.holds.find(({ of }) => of === 'fee') ?? {}
  const asset = entry.intent.fee?.asset
  return asset && isMined(entry) ? { kind: 'fee', asset, amount: -spent } : undefined
}

/** The agent whose fee the owner's account paid in this entry, if it did. */
export function sponsoredIn({ accountId, chainId, intent }: Entry): Place | undefined {
  const agentId = intent.fee?.sponsor === 'cosigns' ? accountId : intent.sponsors
  return agentId === undefined ? undefined : { accountId: agentId, chainId }
}

/** Where a transaction spends from several addresses, each in turn pays what it can. */
export function claimsIn(entry: Entry, sender: string): Claim[] {
  const { accountId, chainId, pocket, intent } = entry
  const sources = sourcesOf(entry)
  const left = [...Map.groupBy(sources ?? [], (each) => each.pocket?.address).values()].map(
    (coins) => ({
      pocket: coins[0]?.pocket,
      amount: coins.reduce((sum, { amount }) => sum + amount, 0n),
    }),
  )
  const parts = [
    feeOf(entry),
    ...intent.effects.map((effect, at) => partOf(entry, effect, at)),
    ...swapsIn(entry).flatMap(legsOf),
  ]
  return parts.flatMap((part): Claim[] => {
    if (!part || part.amount === 0n) return []
    // A transaction that pays its own sender cancels another, or relays a derived address's signature.
    if (!sources)
      return sameAddress(part.other ?? '', sender)
        ? []
        : [{ ...part, place: { accountId, chainId, pocket } }]
    let due = -part.amount
    return left.flatMap((source) => {
      const amount = min(source.amount, due)
      source.amount -= amount
      due -= amount
      const place = { accountId, chainId, pocket: source.pocket }
      const isToItself = sameAddress(part.other ?? '', source.pocket?.address ?? sender)
      return amount > 0n && !isToItself ? [{ ...part, amount: -amount, place }] : []
    })
  })
}

/** Whether its claims are all that it can have moved. */
export const isPlain = ({ intent }: Entry) =>
  intent.effects.every(({ kind }) => ['transfer', 'authorization', 'relay'].includes(kind))

/** Beyond a plain payment, only change, rent and an issuer's cut can move. */
export function sentBy(entry: Entry): Sent | undefined {
  if (!isMined(entry)) return undefined
  const cause = causeOf(entry)
  if (entry.intent.effects.some(({ kind }) => kind === 'deposit' || kind === 'redeem'))
    return { cause, in: 'vault', out: 'vault' }
  if (!isPlain(entry)) return { cause }
  return familyOf(entry.chainId).poolsAddresses
    ? { cause, in: 'internal', out: 'internal' }
    : { cause, in: 'refund', out: 'fee' }
}

/** The permissions on which someone else may have drawn, with no sign of that in the ledger. */
export function grantsIn(entry: Entry): Grant[] {
  if (entry.status === 'refused' || isUnmined(entry.status)) return []
  return entry.intent.effects.flatMap((effect) => {
    const { grants, isOneTime } = rowOf(effect)
    const asset = 'asset' in effect ? effect.asset : chargeOf(effect)?.asset
    if (!asset || isOneTime || !grants?.(effect)) return []
    return { assetId: asset.id, to: payeesOf(effect)[0], cause: causeOf(entry) }
  })
}
