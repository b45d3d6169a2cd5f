/** Checks a network, its contracts or a token against the chain before the owner's word on it is stored. */

import { keccak256 } from 'viem'
import { builtInAssets } from '@/lib/asset/asset'
import { askContract } from '@/lib/chains/evm/inspect'
import { assertServesChain, connectNode, type Node } from '@/lib/chains/evm/node'
import { familyOf } from '@/lib/chains/families'
import type { ChainId, Contracts, EvmNetwork, Token } from '@/lib/chains/network'
import { readAddress } from '@/lib/chains/payee'
import { contractKinds, releases } from '@/lib/contracts/releases'
import { invalidParams } from '@/lib/errors/wallet-error'
import type { Wallet } from './wallet'

/** The depth at which an added network's outcomes are believed. Test chains often mine only on demand. */
export const addedConfirmations = { real: 5, play: 0 }

export function assertNewNetwork({ registry }: Wallet, chainId: ChainId): void {
  const known = registry.find(chainId)
  if (known) throw invalidParams('chainId', `is already in the wallet, as ${known.name}.`)
}

export async function checkNetwork(network: EvmNetwork): Promise<void> {
  const node = connectNode(network)
  await assertServesChain(node)
  const claim = network.usdc && (await askContract(node, network.usdc))
  if (network.usdc && (claim?.standard !== 'erc20' || claim.decimals !== builtInAssets.USDC))
    throw invalidParams(
      'usdc',
      `is not a token with ${builtInAssets.USDC} decimals on this network.`,
    )
}

export async function checkContracts(node: Node, contracts: Contracts): Promise<void> {
  for (const kind of contractKinds) {
    const address = contracts[kind]
    if (!address) continue
    const code = await node.request({ method: 'eth_getCode', params: [address, 'latest'] })
    if (code === '0x')
      throw invalidParams(kind, `was not found on ${node.network.name}. Run reins deploy first.`)
    if (keccak256(code) !== releases[kind].codeHash)
      throw invalidParams(kind, 'is not Reins’s: other code is at that address.')
    // A constructor can leave the right code over forged records. The address rules that out.
    if (address !== releases[kind].address)
      throw invalidParams(
        kind,
        'is a copy that reins deploy did not make, so its records may be forged.',
      )
  }
}

export async function readToken(
  { registry }: Wallet,
  chainId: ChainId,
  written: string,
): Promise<Token> {
  const network = registry.network(chainId)
  const address = readAddress(network, written, 'address')
  const claim = await familyOf(chainId).askToken?.(network, address)
  if (!claim || claim.standard === 'nft') {
    const what = network.family === 'evm' ? 'an ERC-20 token' : 'a token'
    throw invalidParams('address', `is not ${what} on ${network.name}.`)
  }
  return { chainId, address, decimals: claim.decimals, symbol: claim.symbol ?? 'tokens' }
}
