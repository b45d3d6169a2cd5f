/** Turns what will be signed into effects. A new standard is one file and one line in a list. */

import { type Address, type Hex, slice } from 'viem'
import { addressSchema, sameAddress } from '@/lib/base/asset/address'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Effect } from '@/lib/chains/effects/effect'
import { isFunding } from '@/lib/chains/effects/kinds/deals'
import type { TypedData } from '@/lib/chains/signable'
import { ENTRY_POINT } from '../delegation/addresses'
import { isPrecompile } from '../tempo/protocol'
import { isRouter } from '../uniswap/addresses'
import type { CallDecoder, ContractCall } from './calldata'
import { decodeCommitment } from './commitment'
import { type DecodeContext, PERMIT2 } from './context'
import { decodeDelegationCall } from './delegation'
import { decodeEip3009, decodeRelay } from './eip3009'
import { decodeErc20 } from './erc20'
import { decodeEscrow } from './escrow'
import { decodeNft } from './nft'
import { decodePayeeAllowance } from './payee-allowance'
import { decodePermit } from './permit'
import { decodePermit2, decodePermit2Call } from './permit2'
import type { TypedDataDecoder } from './struct'
import { decodeTip20 } from './tip20'
import { decodeRouterCall } from './uniswap/routers'
import { decodeWrapping } from './uniswap/weth'
import { decodeVault } from './vault'
import { decodeCancelAuthorization, decodePermit2Voiding, decodeTokenVoiding } from './voiding'

const callDecoders: CallDecoder[] = [
  decodeDelegationCall,
  decodeEscrow,
  decodePayeeAllowance,
  decodeErc20,
  decodeTip20,
  decodeRelay,
  decodeVault,
  decodeNft,
  decodePermit2Call,
  decodeTokenVoiding,
  decodePermit2Voiding,
]
const typedDataDecoders: TypedDataDecoder[] = [
  decodeEip3009,
  decodePermit,
  decodePermit2,
  decodeCancelAuthorization,
]

export async function decodeCall(
  { to, value, data }: { to?: Address | undefined; value: bigint; data: Hex },
  context: DecodeContext,
): Promise<Effect[]> {
  const coin = { asset: context.coin, amount: value }
  if (!to) return [{ kind: 'deploy', ...coin }]
  const call: ContractCall = { to, data, value }
  if (data === '0x')
    return [(await decodeWrapping(call, context)) ?? { kind: 'transfer', to, ...coin }]
  // Once it is upgraded, which may be before this is mined, an account does whatever it asks of itself.
  if (sameAddress(to, context.account))
    throw new WalletError(
      'UNSUPPORTED_METHOD',
      'Reins never signs a call from an account to itself. For a batch, use wallet_sendCalls.',
    )

  const selector = slice(data, 0, 4)
  const isToRouter = isRouter(context.uniswap, to)
  const swap = await (isToRouter ? decodeRouterCall : decodeWrapping)(call, context)
  if (swap) return [{ ...swap, selector }]
  const effects = isToRouter ? undefined : await firstReading(callDecoders, call, context)
  if (!effects) {
    // A token, Permit2 or a precompile needs no allowance to move the funds of the account that calls it.
    // A router may already have one, given for swaps alone.
    const movesTokens =
      isToRouter ||
      to === PERMIT2 ||
      to === ENTRY_POINT ||
      (context.isTempo && isPrecompile(to)) ||
      to === context.contracts.escrow ||
      to === context.contracts.allowances ||
      (await context.inspect(to)).standard !== 'unknown'
    return [{ kind: 'call', to, selector, movesTokens, ...coin }]
  }
  // The coin that funds a commitment is its price, which its signature was charged for.
  const sendsMore = value > 0n && !effects.some((each) => each.kind === 'escrow' && isFunding(each))
  const all: Effect[] = sendsMore ? [...effects, { kind: 'transfer', to, ...coin }] : effects
  return all.map((effect) => ({ ...effect, selector }))
}

export async function decodeTypedData(data: TypedData, context: DecodeContext): Promise<Effect[]> {
  const { name, chainId, verifyingContract } = data.domain
  const contract = addressSchema.safeParse(verifyingContract).data
  const effects = contract
    ? await firstReading(typedDataDecoders, { ...data, contract }, context)
    : await decodeCommitment(data, context)
  if (effects) return chainId === undefined ? [...effects, { kind: 'any-chain' }] : effects
  return [
    {
      kind: 'typed-data',
      primaryType: data.primaryType,
      order: /order|listing/i.test(data.primaryType),
      ...(typeof name === 'string' && { domainName: name.slice(0, 200) }),
      ...(contract && { to: contract }),
    },
  ]
}

async function firstReading<Subject>(
  decoders: ((subject: Subject, context: DecodeContext) => Promise<Effect[] | undefined>)[],
  subject: Subject,
  context: DecodeContext,
): Promise<Effect[] | undefined> {
  for (const decode of decoders) {
    const effects = await decode(subject, context)
    if (effects) return effects.map((effect) => withRouterMarked(effect, context))
  }
  return undefined
}

function withRouterMarked(effect: Effect, { uniswap }: DecodeContext): Effect {
  const isForRouter = effect.kind === 'allowance' && isRouter(uniswap, effect.to as Address)
  return isForRouter ? { ...effect, isRouter: true } : effect
}
