import { z } from 'zod'
import { invalidParams } from '@/lib/errors/wallet-error'
import { associatedAccount, COMPUTE_BUDGET, TOKEN } from '@/lib/intent/solana/programs'
import { mintOf } from '@/lib/intent/solana/state'
import { instructionsOf, parseTransaction } from '@/lib/intent/solana/wire'
import type { Family, Traces } from '../chain'
import type { SolanaNetwork } from '../network'
import { solanaChain } from './adapter'
import { flowsOf } from './flows'
import { connectNode, count, readAccounts } from './node'

async function assertServes(network: SolanaNetwork): Promise<void> {
  if ((await connectNode(network).call('getGenesisHash', [], z.string())) !== network.genesisHash)
    throw invalidParams('rpcUrl', `serves another network than ${network.name}.`)
}

/** An address is used if it or its USDC account exists, or any transaction has named it. */
async function traces(network: SolanaNetwork, addresses: readonly string[]): Promise<Traces> {
  await assertServes(network)
  const node = connectNode(network)
  const { usdc } = network
  const [own, tokens, oldest] = await Promise.all([
    readAccounts(node, addresses),
    Promise.all(usdc ? addresses.map((each) => associatedAccount(each, usdc, TOKEN)) : []).then(
      (accounts) => readAccounts(node, accounts),
    ),
    node.call('getFirstAvailableBlock', [], count),
  ])
  const isNamed = async (address: string) =>
    (await node.call('getSignaturesForAddress', [address, { limit: 1 }], z.array(z.unknown())))
      .length > 0
  const used: string[] = []
  // One address at a time, to stay inside a public node's rate limit.
  for (const [at, address] of addresses.entries())
    if (own[at] || tokens[at] || (await isNamed(address))) used.push(address)
  return { used, isPartial: oldest > 0 }
}

export const solana: Family<SolanaNetwork> = {
  chain: (registry, network, { address }) => solanaChain(registry, network, address),
  assertServes,
  traces: (_, network, addresses) => traces(network, addresses),
  flows: (registry, network, address, bookmark) =>
    flowsOf(connectNode(network), registry.assets(network), address, bookmark),
  canReplace: false,

  async askToken(network, address) {
    const mint = mintOf((await readAccounts(connectNode(network), [address]))[0])
    return mint && { standard: 'spl', symbol: undefined, decimals: mint.decimals }
  },

  essenceOf(payload) {
    if (payload.kind !== 'solana-transaction' || !payload.isOwn) return undefined
    // The last account of the wallet's own transactions is the random one that tells them apart.
    return instructionsOf(parseTransaction(payload.transaction).message, [])
      .filter(({ program }) => program !== COMPUTE_BUDGET)
      .map(({ program, accounts, data }) => [program, accounts.slice(0, -1), [...data]])
  },
}
