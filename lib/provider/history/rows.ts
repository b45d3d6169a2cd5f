/** An agent's payments, as they are read from the ledger and the queue. */
import type { Leg, Receipt } from '@/lib/api/provider/payments'
import type { Asset } from '@/lib/base/asset/asset'
import type { Effect } from '@/lib/chains/effects/effect'
import { isFunding } from '@/lib/chains/effects/kinds/deals'
import { sentenceFor } from '@/lib/chains/effects/sentence'
import type { ChainId } from '@/lib/chains/network'
import { type Entry, hashOf, isAgents, type Memo } from '@/lib/core/ledger/entry'
import type { Ledger } from '@/lib/core/ledger/ledger'
import { segmentOf } from '@/lib/core/ledger/segments'
import { isProposal, isSigning, type Review, wholeIntent } from '@/lib/core/review/review'
import { idsOf } from '@/lib/features/policies/proposal-ids'
import { swappedIn } from '../legs'
import { paidNothing, statusOf } from '../receipt'
import { isInScope, requestIdIn } from '../request-key'

/** For fewer entries than this, reading them is quicker than reading their segment's digest. */
const WORTH_A_DIGEST = 50

/** A row's place in the history. A waiting request has no entry, so its `id` is 0. */
export type Position = { at: number; id: number; index: number }

type Payment = { to: string; amount: bigint; asset: Asset }

export type Row = Position &
  Pick<Memo, 'reason' | 'resource' | 'idempotencyKey'> & {
    chainId: ChainId
    status: Receipt['status']
    payment?: Payment
    summary?: string
    sold?: Leg | undefined
    bought?: Leg | undefined
    /** The ENS name by which the agent gave the payee. */
    ens?: string | undefined
    hash?: string | undefined
    requestId?: string | undefined
    refusal?: string | undefined
    /** The request's key, if another transaction took its place. That may be the owner's speed-up. */
    replacedUnder?: string | undefined
  }

function paymentIn(effect: Effect): Payment | undefined {
  if (effect.kind === 'redemption')
    return effect.to ? { to: effect.to, amount: effect.amount, asset: effect.asset } : undefined
  const pays =
    effect.kind === 'transfer' ||
    effect.kind === 'authorization' ||
    (effect.kind === 'escrow' && isFunding(effect))
  return pays && effect.amount > 0n
    ? { to: effect.to, amount: effect.amount, asset: effect.asset }
    : undefined
}

function labelsOf(key: string, accountId: string, memo: Memo | undefined) {
  const { reason, resource, idempotencyKey, payee } = memo ?? {}
  const requestId = isInScope(key, accountId) ? requestIdIn(key) : undefined
  return { reason, resource, idempotencyKey, requestId, ens: payee?.ens }
}

function rowsIn(entry: Entry): Row[] {
  const { id, at, key, accountId, chainId, intent, memo, holds, failure } = entry
  const status = statusOf(entry)
  return intent.effects.flatMap((effect, index): Row | Row[] => {
    const payment = paymentIn(effect)
    if (!payment && effect.kind === 'redemption')
      return { at, id, index, chainId, status, summary: sentenceFor([effect]), hash: hashOf(entry) }
    if (!payment && effect.kind !== 'swap') return []
    // An authorization may be used for less than its amount.
    if (payment && effect.kind === 'authorization' && status === 'confirmed')
      payment.amount = holds.find(({ of }) => of === index)?.spent ?? payment.amount
    return {
      ...{ at, id, index, chainId, status, hash: hashOf(entry) },
      ...(payment
        ? { payment }
        : (swappedIn(entry, effect)[0] ?? { summary: sentenceFor([effect]) })),
      ...labelsOf(key, accountId, memo),
      ...(entry.status === 'refused' && { refusal: failure?.reason }),
      ...(entry.status === 'replaced' && { replacedUnder: key }),
    }
  })
}

/** It leaves out the owner's doings, and moves between the agent's own addresses. */
export function paymentsDigestOf(entries: readonly Entry[]): Row[] {
  const isOwnPayment = (entry: Entry) =>
    isAgents(entry) && !entry.purpose && !entry.intent.move && !entry.intent.sponsors
  const rows = entries.filter(isOwnPayment).flatMap(rowsIn)
  // An object that rows share is stored, and loaded, once.
  const assets = new Map<string, Asset>()
  for (const { payment } of rows) {
    if (!payment) continue
    payment.asset = assets.get(payment.asset.id) ?? payment.asset
    assets.set(payment.asset.id, payment.asset)
  }
  return rows
}

export function waitingRows(review: Review): Row[] {
  const { createdAt: at, key, site, chainId } = review
  const row = { at, id: 0, index: 0, chainId, status: 'pending' } as const
  if (isProposal(review))
    return [{ ...row, summary: 'A proposed policy', requestId: idsOf(review.subject.proposed)[0] }]
  if (!site || !isSigning(review)) return []
  const { effects } = wholeIntent(review.subject.steps)
  const labelled = { ...row, ...labelsOf(key, review.accountId, review.subject.memo) }
  const payments = effects.flatMap((effect) => paymentIn(effect) ?? [])
  if (payments.length === 0) return [{ ...labelled, summary: sentenceFor(effects) }]
  return payments.map((payment, index) => ({ ...labelled, index, payment }))
}

/** A payment that the owner sped up is one row, with the outcome of the speed-up. */
async function afterSpeedUp(ledger: Ledger, row: Row, key: string): Promise<Row> {
  const speedUps = (await ledger.byKey(key)).filter(({ purpose }) => purpose === 'speed-up')
  const { status, hash, summary, sold, bought } =
    speedUps
      .flatMap(rowsIn)
      .find(
        ({ status, payment }) =>
          !paidNothing(status) &&
          payment?.to === row.payment?.to &&
          payment?.amount === row.payment?.amount,
      ) ?? row
  return { ...row, status, hash, ...(sold && summary && { summary, sold, bought }) }
}

/** The rows of these entries, a segment at a time, so that payments can go on in between. */
export async function* rowsOf(ledger: Ledger, entryIds: readonly number[]): AsyncGenerator<Row[]> {
  for (const [number, ids] of Map.groupBy(entryIds, segmentOf)) {
    const wanted = new Set(ids)
    const [segment] =
      ids.length < WORTH_A_DIGEST
        ? []
        : await ledger.segments.read<Row[]>('payments', number, number)
    const unread = segment ? segment.openIds.filter((id) => wanted.has(id)) : ids
    const rows = [
      ...(segment?.digest.filter(({ id }) => wanted.has(id)) ?? []),
      ...paymentsDigestOf(await ledger.getMany(unread)),
    ]
    for (const [index, row] of rows.entries())
      if (row.replacedUnder) rows[index] = await afterSpeedUp(ledger, row, row.replacedUnder)
    yield rows
  }
}
