/**
 * Clear signing, from the copy of the ERC-7730 registry that micro-eth-signer ships. It asks no
 * server and no node. Loading it takes a while, so it is imported only when a call is unread.
 */
import {
  type ClearSigDef,
  type ClearSigOpt,
  Decoder,
  decodeData,
  ERCS,
} from 'micro-eth-signer/abi.js'
import { CLEARSIG_REPO_FULL } from 'micro-eth-signer/clearsig/repo-full.js'
import { type Address, getAddress, isAddress } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import { shortAddress } from '@/lib/base/text/visible'
import { bounded, type Description } from '@/lib/chains/effects/description'
import type { ContractCall } from '../decode/calldata'

export type Setting = {
  account: Address
  chainId: number
  coin: Asset
  listedToken(address: Address): Asset | undefined
}

type Deployment = { chainId: number; address: string }

const descriptors = { ...ERCS, ...CLEARSIG_REPO_FULL }
const keyOf = ({ chainId, address }: Deployment) => `${chainId} ${address.toLowerCase()}`
const deploymentsOf = ({ context }: ClearSigDef): Deployment[] =>
  context?.contract?.deployments ?? []

/** Indexing the descriptors takes a quarter of a second, which other contracts are spared. */
const described = new Set(Object.values(descriptors).flatMap(deploymentsOf).map(keyOf))
let decoder: Decoder | undefined

/** A token has a name only if the owner lists it, since any contract can call itself USDC. */
function resolversFor({ coin, listedToken }: Setting): ClearSigOpt {
  return {
    resolveChain: async () => ({ ticker: coin.symbol }),
    async resolveToken({ address }) {
      const token = getAddress(address)
      const { symbol = `units of token ${shortAddress(token)}`, decimals = 0 } =
        listedToken(token) ?? {}
      return { symbol, decimals }
    },
    // Otherwise the registry would put names of its own in place of some addresses.
    resolveAddress: async ({ address }) => address,
  }
}

/** It throws if the call does not fit its descriptor. */
export async function describeByRegistry(
  { to, data, value }: ContractCall,
  setting: Setting,
): Promise<Description | undefined> {
  const { account, chainId } = setting
  if (!described.has(keyOf({ chainId, address: to }))) return undefined
  decoder ??= new Decoder().addClearSig(descriptors)
  const call = decodeData(to, data, value, {
    ...resolversFor(setting),
    decoder,
    noDefault: true,
    allowUnreadBytes: true,
    chainId: BigInt(chainId),
    from: account,
  })
  if (!call || Array.isArray(call) || !call.clearSig) return undefined
  const { intent, fields } = await call.clearSig
  const all = Object.entries(fields).map(([label, { value: text }]) => ({
    label,
    value: isAddress(text, { strict: false }) ? getAddress(text) : text,
  }))
  return { source: 'registry', name: call.name, purpose: intent, fields: bounded(all) }
}
