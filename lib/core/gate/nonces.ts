/** Which transactions compete for the same nonces or coins. */

import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import type { Chain, Prepared, Sequenced } from '@/lib/chains/chain'
import { familyOf } from '@/lib/chains/families'
import { type Place, placeKey } from '@/lib/chains/place'
import { relayerOf, type Sent } from '@/lib/chains/request'
import type { Signable } from '@/lib/chains/signable'
import { sentOf } from '@/lib/core/ledger/entry'
import type { GateDeps } from './deps'
import { assertMaySign } from './identify'
import { awaitsFunds, type Order, type Sender } from './request'
import { chainFor } from './roles'

export type NonceLock = ReturnType<typeof createNonceLock>

/** An address's transactions take their nonces or coins one request at a time, in order of arrival. */
export function createNonceLock() {
  const withLock = createKeyedMutex<string>()
  return <Result>(place: Place | undefined, task: () => Promise<Result>): Promise<Result> => {
    if (!place) return task()
    const isPooled = familyOf(place.chainId).poolsAddresses
    return withLock(placeKey(isPooled ? { ...place, pocket: undefined } : place), task)
  }
}

/** The address whose nonce a request takes now. One that awaits funds or a review takes it later. */
export const nonceHolderOf = (request: Sender | Order) =>
  awaitsFunds(request) || request.authority.kind === 'owner' ? undefined : request.feePayer

/**
 * Whether later requests must wait until this one is sent. Those that the owner's account relays
 * do, so that each is judged with the fees of those before it.
 */
export const keepsLock = (order: Order) =>
  nonceHolderOf(order) !== undefined &&
  order.steps.some(({ payload }) => relayerOf(payload) !== 'facilitator')

/** The signed transactions without an outcome that share a place's nonces or coins, oldest first. See `Sent.isMined`. */
export async function openTransactions(
  { ledger, freezes }: Pick<GateDeps, 'ledger' | 'freezes'>,
  place: Place,
): Promise<Sent[]> {
  const { accountId, chainId } = place
  const { poolsAddresses } = familyOf(chainId)
  const open = poolsAddresses
    ? await ledger.open('transaction', accountId, chainId)
    : await ledger.openAt('transaction', place)
  const watched = poolsAddresses ? await ledger.open('watched', accountId, chainId) : []
  const entries = new Map([...open, ...watched].map((entry) => [entry.id, entry]))
  return [...entries.values()]
    .filter(({ status }) => status !== 'replaced')
    .sort((a, b) => a.id - b.id)
    .flatMap((entry) => {
      const sent = sentOf(entry, entry.status === 'pending' && !entry.payers.some(freezes.causeOf))
      return sent ? { ...sent, isMined: entry.status === 'confirmed' } : []
    })
}

/** Settles the nonces, coins or blockhashes of transactions that are about to be signed. */
export async function assignNonces(
  deps: Pick<GateDeps, 'ledger' | 'freezes'>,
  chain: Chain,
  place: Place,
  prepared: readonly Prepared[],
): Promise<Sequenced[]> {
  // In this order, so that one which is mined meanwhile is counted twice and not missed.
  const open = await openTransactions(deps, place)
  const { usedNonce: nonce, mined, watch, payload } = (await deps.ledger.lastMined(place)) ?? {}
  const lastUsed =
    nonce === undefined
      ? undefined
      : { nonce, by: mined && payload, finalSince: watch ? undefined : mined?.at }
  return chain.sequence(prepared, open, lastUsed)
}

/**
 * The payloads as they will be signed, and the order as it must be judged if a fee has changed.
 * `since` is when the request came, by `performance.now()`.
 */
export async function sequenced(deps: GateDeps, order: Order, since: number) {
  const prepared = order.steps.map(({ payload, intent }) => ({ payload, fee: intent.fee }))
  const holder = nonceHolderOf(order)
  if (!holder) return { order, payloads: prepared.map(({ payload }) => payload as Signable) }
  // A frozen agent's queue must not cost a call to the node for each request.
  assertMaySign(deps, order)
  const chain = chainFor(deps, order, 'finishing', since)
  const ready = await assignNonces(deps, chain, holder, prepared)
  const steps = order.steps.map((step, index) => {
    const { payload = step.payload, fee } = ready[index] ?? {}
    return fee ? { payload, intent: { ...step.intent, fee } } : step
  })
  return { order: { ...order, steps }, payloads: ready.map(({ payload }) => payload) }
}
