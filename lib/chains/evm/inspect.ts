import type { Address } from 'viem'
import { inline } from '@/lib/text/visible'
import type { Claim } from '../chain'
import { view } from './contract'
import type { Node } from './node'

const ERC721 = '0x80ac58cd'
const ERC1155 = '0xd9b67a26'
const MAX_DECIMALS = 36

/** What a contract says that it is, if it says anything. */
export async function askContract(node: Node, address: Address): Promise<Claim | undefined> {
  const [is721, is1155, decimals, symbol] = await Promise.all([
    view(node, address, 'supportsInterface', [ERC721]),
    view(node, address, 'supportsInterface', [ERC1155]),
    view(node, address, 'decimals', []),
    view(node, address, 'symbol', []),
  ])
  if (is721 || is1155) return { standard: 'nft' }
  if (decimals === undefined || decimals > MAX_DECIMALS) return undefined
  return { standard: 'erc20', decimals, symbol: symbol ? inline(symbol, 12) : undefined }
}
