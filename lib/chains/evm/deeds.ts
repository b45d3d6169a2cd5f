import { type Address, encodeFunctionData, type Hex, size } from 'viem'
import type { Asset } from '@/lib/asset/asset'
import { hasReason } from '@/lib/errors/wallet-error'
import { erc20Calls } from '@/lib/intent/evm/erc20'
import type { Deed } from '../deed'
import type { Call, Draft, Payload } from '../request'
import { feeFor, outbid, priceFor, readMarket } from './fees'
import { estimateGas } from './gas'
import type { Node } from './node'
import { type Grant, type Move, moveFor, revocationsOf } from './revoke'
import { redeemCall } from './vaults'

/** For a call that cannot be tried yet. A permit or a cancellation takes about half of this. */
const UNTRIED_GAS = 150_000n
/** Well formed, and with no zero bytes, so that a rollup prices it like a real one. */
const STAND_IN_SIGNATURE: Hex = `0x${'17'.repeat(64)}1b`

export function transferCall(asset: Asset, to: Address, amount: bigint): Call {
  if (!asset.contract) return { to, value: amount, data: '0x' }
  const data = encodeFunctionData({ abi: erc20Calls, functionName: 'transfer', args: [to, amount] })
  return { to: asset.contract as Address, value: 0n, data }
}

/** Outbids a waiting transaction under its own nonce: with itself, or with one that does nothing. */
export async function replacementCall(
  node: Node,
  account: Address,
  stuck: Draft,
  purpose: 'speed-up' | 'cancel',
): Promise<Call> {
  const { to, value, data, gas, nonce, accessList } = stuck
  const what =
    purpose === 'cancel'
      ? { to: account, value: 0n, data: '0x' as const }
      : { to, value, data, gas, accessList }
  return { ...what, nonce, ...outbid(stuck, await readMarket(node)) }
}

/** What a recall does with one account. */
export function evmDeeds(node: Node, account: Address) {
  const { chainId } = node.network

  async function quote(call: Call, mayRevert: boolean): Promise<bigint> {
    // The coin may not be there yet, and sending it costs the same whatever the amount.
    const trial = { to: call.to, value: 0n, data: call.data }
    const [market, [gas = UNTRIED_GAS]] = await Promise.all([
      readMarket(node),
      estimateGas(node, account, [{ ...trial, gas: call.gas }]).catch((error: unknown) => {
        if (mayRevert && size(call.data) > 0 && hasReason(error, 'WOULD_REVERT')) return []
        throw error
      }),
    ])
    const draft = { chainId, ...(call.to && { to: call.to }), value: 0n, data: call.data, gas }
    return (await feeFor(node, { ...draft, ...priceFor(call, market) })).amount
  }

  function deed(move: Move): Deed {
    const asking = (call: Call) => ({ kind: 'evm-calls' as const, chainId, calls: [call] })
    if (!('submit' in move))
      return { transaction: () => asking(move), quote: ({ mayRevert }) => quote(move, mayRevert) }
    return {
      signature: { kind: 'evm-typed-data', chainId, typedData: move.typedData },
      transaction: (signature = STAND_IN_SIGNATURE) => asking(move.submit(signature)),
      quote: () => quote({ ...move.submit(STAND_IN_SIGNATURE), gas: UNTRIED_GAS }, false),
    }
  }

  return {
    send: (asset: Asset, to: Address, amount: bigint) => deed(transferCall(asset, to, amount)),
    redeem: (vault: Address, shares: bigint, to: Address) =>
      deed(redeemCall(vault, shares, to, account)),
    /** All of the coin that its own fee leaves. */
    drain: (to: Address) => deed({ to, value: 'all', data: '0x' }),
    revocationsOf: (grant: Grant) => revocationsOf(node, account, grant),
    async revoke(grant: Grant): Promise<Deed | undefined> {
      const move = await moveFor(node, account, grant)
      return move && deed(move)
    },
    async cancel(payload: Payload | undefined): Promise<Deed | undefined> {
      if (payload?.kind !== 'evm-transaction') return undefined
      return deed(await replacementCall(node, account, payload.transaction, 'cancel'))
    },
  }
}
