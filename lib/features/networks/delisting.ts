/** Takes a network or token off the owner's list, unless the ledger or a policy still needs it. */

import { WalletError } from '@/lib/base/errors/wallet-error'
import { builtInNetwork } from '@/lib/chains/built-in'
import { type ChainId, chainName, type Network, tokenId } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import { outflowPool } from '@/lib/core/ledger/shares'
import { assetsOf } from '@/lib/core/policy/coverage'

type DelistingDeps = Pick<
  Core,
  'registry' | 'accounts' | 'ledger' | 'queue' | 'sites' | 'profile' | 'journal' | 'prices'
>

const openKinds = ['transaction', 'allowance', 'authorization'] as const

const stillOpen = (holder: string, { name }: Network) =>
  new WalletError(
    'INVALID_PARAMS',
    `${holder} has a transaction or a permission still open on ${name}. Wait for it to end, or revoke it, first.`,
  )

function assertNoPolicy(
  { accounts }: DelistingDeps,
  names: (asset: string) => boolean,
  what: string,
) {
  const agent = accounts
    .agents()
    .find(({ policies }) => policies.some(({ extensions }) => assetsOf(extensions)?.some(names)))
  if (agent)
    throw new WalletError(
      'INVALID_PARAMS',
      `${agent.label} has a policy for ${what}. Remove that policy first.`,
    )
}

export async function removeToken(deps: DelistingDeps, chainId: ChainId, address: string) {
  const id = tokenId(chainId, address)
  await deps.journal.commit(() => {
    if (!deps.registry.hasToken(id))
      throw new WalletError('NOT_FOUND', 'This is not a token that you added.')
    assertNoPolicy(deps, (asset) => asset === id, 'this token')
    deps.registry.removeToken(id)
    deps.prices.feeds.remove(id)
  })
}

/** Without its node, an open entry could never be settled, and would hold its budget for good. */
export async function removeNetwork(deps: DelistingDeps, chainId: ChainId): Promise<void> {
  const { registry, ledger, accounts, queue } = deps
  const network = registry.network(chainId)
  if (builtInNetwork(chainId))
    throw new WalletError('INVALID_PARAMS', `${network.name} is built in, and cannot be removed.`)
  for (const { id, label } of accounts.all())
    for (const kind of openKinds)
      if ((await ledger.open(kind, id, chainId, 1)).length > 0) throw stillOpen(label, network)

  const error = new WalletError('REVIEW_CANCELLED', 'The owner removed this network.')
  await queue.refuse(
    (review) => review.chainId === chainId || isOn(deps, review.site?.id, chainId),
    'request_cancelled',
    error,
    () => {
      assertUnused(deps, network)
      forget(deps, network)
    },
  )
}

function isOn({ sites }: DelistingDeps, id: string | undefined, chainId: ChainId): boolean {
  return id !== undefined && sites.find({ id })?.chainId === chainId
}

function assertUnused(deps: DelistingDeps, network: Network): void {
  const { registry, ledger, accounts } = deps
  const prefix = `${chainName(network.chainId)}/`
  assertNoPolicy(deps, (asset) => asset.startsWith(prefix), `an asset on ${network.name}`)
  // The totals show at once what was reserved while the open entries were being read.
  const pools = registry.assets(network).map(({ id }) => outflowPool(id))
  for (const { id, label } of accounts.all())
    if (pools.some((pool) => ledger.totals.pool(id, pool).held > 0n))
      throw stillOpen(label, network)
}

function forget(
  { sites, profile, registry, prices }: DelistingDeps,
  { chainId, money }: Network,
): void {
  prices.feeds.removeOn(chainId)
  registry.removeNetwork(chainId)
  for (const token of registry.tokens())
    if (token.chainId === chainId) registry.removeToken(tokenId(chainId, token.address))
  // A site is never moved to another chain behind its back.
  for (const site of sites.all()) if (site.chainId === chainId) sites.remove(site.id)
  const settings = profile.settings()
  const next = registry.all().find((each) => each.money === money)
  if (settings.chainId === chainId && next)
    profile.update({ settings: { ...settings, chainId: next.chainId } })
}
