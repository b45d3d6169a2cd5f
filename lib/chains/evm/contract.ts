import {
  type Abi,
  type Address,
  type ContractFunctionArgs,
  type ContractFunctionName,
  type ContractFunctionReturnType,
  decodeFunctionResult,
  encodeFunctionData,
  parseAbi,
} from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { allowancesAbi } from './contracts/allowances'
import { escrowAbi } from './contracts/escrow'
import { enforcerAbi, managerAbi } from './delegation/delegation'
import { type BlockName, readState } from './multicall'
import type { Node } from './node'

const standardViews = parseAbi([
  'function symbol() view returns (string)',
  'function name() view returns (string)',
  'function version() view returns (string)',
  'function DOMAIN_SEPARATOR() view returns (bytes32)',
  'function decimals() view returns (uint8)',
  'function balanceOf(address owner) view returns (uint256)',
  'function allowance(address owner, address spender) view returns (uint256)',
  'function nonces(address owner) view returns (uint256)',
  'function authorizationState(address owner, bytes32 nonce) view returns (bool)',
  'function supportsInterface(bytes4 id) view returns (bool)',
  'function getApproved(uint256 id) view returns (address)',
  'function isApprovedForAll(address owner, address operator) view returns (bool)',
  // What the issuers of stablecoins can do to their holders.
  'function paused() view returns (bool)',
  'function isBlacklisted(address holder) view returns (bool)',
  'function isBlackListed(address holder) view returns (bool)',
  'function isBlocked(address holder) view returns (bool)',
  'function isFrozen(address holder) view returns (bool)',
  // ERC-4626.
  'function asset() view returns (address)',
  'function previewMint(uint256 shares) view returns (uint256)',
  'function previewRedeem(uint256 shares) view returns (uint256)',
  // Permit2.
  'function allowance(address owner, address token, address spender) view returns (uint160, uint48, uint48)',
  'function nonceBitmap(address owner, uint256 word) view returns (uint256)',
  // Chainlink's feeds.
  'function description() view returns (string)',
  'function latestRoundData() view returns (uint80, int256, uint256, uint256, uint80)',
  'function getRoundData(uint80 id) view returns (uint80, int256, uint256, uint256, uint80)',
  // Multicall3.
  'function getCurrentBlockTimestamp() view returns (uint256)',
  // The OP Stack's gas price oracle.
  'function getL1Fee(bytes transaction) view returns (uint256)',
])

/** The view functions that several parts of the wallet call. */
const views = [
  ...standardViews,
  ...escrowAbi,
  ...allowancesAbi,
  ...managerAbi,
  ...enforcerAbi,
] as const

export type { BlockName }

/** Undefined if the contract gives no answer. Throws if the node gives none. */
type View<Views extends Abi> = <
  Name extends ContractFunctionName<Views, 'view'>,
  const Args extends ContractFunctionArgs<Views, 'view', Name>,
>(
  node: Node,
  to: Address,
  functionName: Name,
  args: Args,
  block?: BlockName,
) => Promise<ContractFunctionReturnType<Views, 'view', Name, Args> | undefined>

export function viewsOf<const Views extends Abi>(abi: Views): View<Views> {
  return async (node, to, functionName, args, block = 'latest') => {
    const call = { abi, functionName, args }
    const data = encodeFunctionData(call as never)
    const result = await readState(node, { to, data }, block)
    try {
      return decodeFunctionResult({ ...call, data: result ?? '0x' } as never) as never
    } catch {
      return undefined
    }
  }
}

export const view: View<typeof views> = viewsOf(views)

export async function balanceOf(
  node: Node,
  owner: Address,
  asset: Asset,
  block: BlockName = 'latest',
) {
  const balance = asset.contract
    ? await view(node, asset.contract as Address, 'balanceOf', [owner], block)
    : await readState(node, { balanceOf: owner }, block)
  if (balance !== undefined) return BigInt(balance)
  throw new WalletError('NODE_REFUSED', `The ${asset.symbol} contract did not give a balance.`)
}
