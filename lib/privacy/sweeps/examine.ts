/** Whether a pocket should be swept just now. */

import type { Asset } from '@/lib/asset/asset'
import { coinOf } from '@/lib/chains/network'
import type { Registry } from '@/lib/chains/registry'
import type { Parts as GateParts } from '@/lib/gate/order'
import type { Agent } from '@/lib/identity/agent'
import type { Effect } from '@/lib/intent/effect'
import { type Pocket, type PocketPlace, placeKey } from '@/lib/keys/pocket'
import { isSigning } from '@/lib/review/review'
import type { Moves } from '../moves'
import type { Pockets } from '../pockets'
import { hasUnmined } from '../waiting'
import { isDust } from './dust'

export type Parts = Omit<GateParts, 'signer'> & {
  registry: Registry
  pockets: Pockets
  moves: Moves
}

/** `dust` is a token that is too little to move. A pocket with only such coin counts as `empty`. */
export type Finding =
  { state: 'funded'; tokens: Asset[] } | { state: 'inUse' | 'kept' | 'dust' | 'empty' }

/** Such as Permit2's, which outlasts a payment and can move nothing by itself. */
const isFreeAllowance = (effect: Effect) => effect.kind === 'allowance' && effect.free

async function isInUse(parts: Parts, place: PocketPlace): Promise<boolean> {
  const { pockets, ledger, queue } = parts
  const record = await pockets.at(place.pocket.address)
  if (record && pockets.isSpokenFor(record)) return true
  // In the order in which a payment passes these stages, so that none slips between two looks.
  if (queue.all().some((review) => isSigning(review) && placeKey(review) === placeKey(place)))
    return true
  if (await hasUnmined(ledger, place)) return true
  const given = await Promise.all([
    ledger.openAt('allowance', place),
    ledger.openAt('authorization', place),
  ])
  // What a failed sweep signed can only ever pay the account.
  return given.flat().some(({ intent }) => !intent.move && !intent.effects.every(isFreeAllowance))
}

export const isKept = ({ keepsReceived }: Agent, { direction }: Pocket) =>
  keepsReceived === true && direction === 'inbound'

export async function examine(
  parts: Parts,
  place: PocketPlace,
  hurried: boolean,
): Promise<Finding> {
  const { accounts, registry, pockets, chainAt, addressAt } = parts
  const { accountId, chainId, pocket } = place
  if (await isInUse(parts, place)) return { state: 'inUse' }

  const chain = chainAt(place)
  const deeds = chain.deeds()
  const network = registry.network(chainId)
  const home = addressAt({ accountId, chainId })
  const worthwhile: Asset[] = []
  let hasDust = false
  for (const asset of await pockets.assetsAt(place)) {
    const deposits = asset.contract ? undefined : await deeds.deposits?.()
    const amount = (await chain.balance(asset)) + (deposits ?? 0n)
    if (amount === 0n) continue
    const deed = asset.contract ? deeds.send(asset, home, amount) : deeds.drain(home)
    const fee = { asset: coinOf(network), amount: await deed.quote({ mayRevert: false }) }
    if (!isDust({ asset, amount }, fee)) worthwhile.push(asset)
    else if (asset.contract) hasDust = true
  }
  if (worthwhile.length === 0) return { state: hasDust ? 'dust' : 'empty' }
  if (!hurried && isKept(accounts.agent(accountId), pocket)) return { state: 'kept' }
  return { state: 'funded', tokens: worthwhile.filter(({ contract }) => contract) }
}
