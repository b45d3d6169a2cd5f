/** Reads what all accounts hold on one network: at their own addresses, at derived ones and in vaults. */

import type { Address } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import { SECOND } from '@/lib/base/time/duration'
import { view } from '@/lib/chains/evm/contract'
import { vaultAt } from '@/lib/chains/evm/vaults'
import { familyOf } from '@/lib/chains/families'
import { chainName, type Network } from '@/lib/chains/network'
import { isRevoker } from '@/lib/chains/place'
import type { Core } from '@/lib/core/core'
import { vaultPool } from '@/lib/core/ledger/shares'
import { derivedOn } from '@/lib/features/privacy/balances'
import { type ReadingDeps, readAddresses } from '@/lib/features/privacy/reading'
import { unlistedBought } from './bought'
import type { Position } from './position'

export type OnChainDeps = ReadingDeps & Pick<Core, 'ledger' | 'addressAt'>

/** With the call for the height, a burst stays under the five a second that public nodes allow. */
const CALLS_PER_BURST = 3
const BURST_PAUSE = 1.5 * SECOND

/** How many addresses' balances one burst reads. */
export function addressesPerBurst({ registry }: OnChainDeps, network: Network): number {
  const balances = CALLS_PER_BURST * familyOf(network.chainId).balancesPerCall
  return Math.max(Math.floor(balances / registry.assets(network).length), 1)
}

async function inAccounts(deps: OnChainDeps, network: Network, accountIds: readonly string[]) {
  const { registry, addressAt } = deps
  const { chainId } = network
  const assets = registry.assets(network)
  const size = addressesPerBurst(deps, network)
  const positions: Position[] = []
  for (let from = 0; from < accountIds.length; from += size) {
    if (from > 0) await new Promise((resolve) => setTimeout(resolve, BURST_PAUSE))
    const some = accountIds.slice(from, from + size)
    const addresses = some.map((accountId) => addressAt({ accountId, chainId }))
    const read = await familyOf(chainId).balances(registry, network, { addresses, assets })
    for (const [row, accountId] of some.entries())
      for (const asset of assets) {
        const isAnswered = !read.unanswered.includes(asset.id)
        const amount = isAnswered ? (read.holdings[row]?.held[asset.id] ?? 0n) : undefined
        positions.push({ accountId, chainId, kind: 'account', asset, amount })
      }
  }
  return positions
}

/** The background poll keeps these balances, so only those that it has marked as stale are read. */
async function atDerived(deps: OnChainDeps, network: Network, accountIds: readonly string[]) {
  const { derivedAddresses, balances, registry } = deps
  const { chainId } = network
  const open = await Promise.all(accountIds.map((id) => derivedAddresses.watched(id, chainId)))
  const places = open.flat()
  const stale = (await balances.of(places.map(derivedOn))).filter(({ staleness }) => staleness > 0)
  if (stale.length > 0) await readAddresses(deps, chainId, stale)

  const listed = registry.assets(network)
  const positions = new Map<string, Position>()
  for (const record of await balances.of(places.map(derivedOn))) {
    const { accountId, held } = record
    const isListed = Object.keys(held).every((id) => listed.some((asset) => asset.id === id))
    const assets = isListed ? listed : ((await derivedAddresses.locate(record))?.assets ?? listed)
    const kind = isRevoker(record) ? 'revoker' : 'derived'
    for (const asset of assets) {
      const key = `${accountId} ${kind} ${asset.id}`
      const amount = (positions.get(key)?.amount ?? 0n) + (held[asset.id] ?? 0n)
      positions.set(key, { accountId, chainId, kind, asset, amount })
    }
  }
  return [...positions.values()]
}

/** A vault that will not put a value on its shares is shown in shares. */
async function inVault(deps: OnChainDeps, network: Network, accountId: string, address: Address) {
  const { registry, addressAt } = deps
  const { chainId } = network
  const holder = addressAt({ accountId, chainId }) as Address
  const [vault, count, shares] = await Promise.all([
    vaultAt(registry, network, address),
    view(registry.node(chainId), address, 'balanceOf', [holder]),
    registry.token(network, address),
  ])
  const value = count ? await vault?.quote('redeem', count) : undefined
  const worth: { asset: Asset; amount: bigint | undefined } =
    vault && value !== undefined
      ? { asset: vault.asset, amount: value }
      : { asset: shares, amount: count }
  return { shares, position: { accountId, chainId, kind: 'vault', ...worth } satisfies Position }
}

async function boughtBy(deps: OnChainDeps, { chainId }: Network, accountId: string) {
  const holder = deps.addressAt({ accountId, chainId }) as Address
  const tokens = await unlistedBought(deps, { accountId, chainId })
  const positions = tokens.map(async (asset): Promise<Position> => {
    const amount = await view(deps.registry.node(chainId), asset.contract as Address, 'balanceOf', [
      holder,
    ])
    return { accountId, chainId, kind: 'account', asset, amount }
  })
  return Promise.all(positions)
}

/** Throws if the node does not answer. Balances of 0 are left out. */
export async function positionsOn(
  deps: OnChainDeps,
  network: Network,
  accountIds: readonly string[],
): Promise<Position[]> {
  const own = [
    ...(await inAccounts(deps, network, accountIds)),
    ...(await Promise.all(accountIds.map((id) => boughtBy(deps, network, id)))).flat(),
  ]
  const derived = await atDerived(deps, network, accountIds)
  const vaults = await Promise.all(
    accountIds.flatMap((accountId) =>
      deps.ledger.totals
        .holding(accountId, vaultPool(chainName(network.chainId)))
        .map((address) => inVault(deps, network, accountId, address as Address)),
    ),
  )
  // The owner may have added a vault's shares as a token, and they must not count twice.
  const valued = new Set(vaults.map(({ shares, position }) => `${position.accountId} ${shares.id}`))
  return [
    ...own.filter(({ accountId, asset }) => !valued.has(`${accountId} ${asset.id}`)),
    ...derived,
    ...vaults.map(({ position }) => position),
  ].filter(({ amount }) => amount !== 0n)
}
