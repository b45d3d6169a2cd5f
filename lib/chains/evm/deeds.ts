import { type Address, encodeFunctionData, type Hex, size } from 'viem'
import type { Asset } from '@/lib/asset/asset'
import { hasReason } from '@/lib/errors/wallet-error'
import type { EvmPermission } from '@/lib/intent/effect'
import { erc20Calls } from '@/lib/intent/evm/erc20'
import type { Deed, Deeds, Grant, Revocation } from '../deed'
import type { Call, Draft } from '../request'
import { feeFor, outbid, priceFor, readMarket } from './fees'
import { estimateGas, UNTRIED_GAS } from './gas'
import type { Node } from './node'
import { relayFor } from './relay'
import { type Move, moveFor, revocationsOf } from './revoke'
import { redeemCall } from './vaults'

/** Well formed, and with no zero bytes, so that a rollup prices it like a real one. */
const STAND_IN_SIGNATURE: Hex = `0x${'17'.repeat(64)}1b`

export function transferCall(asset: Asset, payee: string, amount: Call['value']): Call {
  const to = payee as Address
  if (!asset.contract) return { to, value: amount, data: '0x' }
  if (amount === 'all') throw new TypeError('Only the coin is sent less its fee')
  const data = encodeFunctionData({ abi: erc20Calls, functionName: 'transfer', args: [to, amount] })
  return { to: asset.contract as Address, value: 0n, data }
}

/** Outbids a waiting transaction under its own nonce: with itself, or with one that does nothing. */
async function replacementCall(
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

export function evmDeeds(node: Node, account: Address): Deeds {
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
      transaction: (signature: Hex = STAND_IN_SIGNATURE) => asking(move.submit(signature)),
      quote: () => quote({ ...move.submit(STAND_IN_SIGNATURE), gas: UNTRIED_GAS }, false),
    }
  }

  return {
    send: (asset, to, amount) => deed(transferCall(asset, to, amount)),
    redeem: (vault: Address, shares: bigint, to: Address) =>
      deed(redeemCall(vault, shares, to, account)),
    drain: (to: Address) => deed({ to, value: 'all', data: '0x' }),
    revocationsOf: (grant: Grant<EvmPermission>) => revocationsOf(node, account, grant),
    async revoke(grant: Revocation<EvmPermission>) {
      const move = await moveFor(node, account, grant)
      return move && deed(move)
    },
    async replace(payload, purpose) {
      if (payload.kind !== 'evm-transaction') return undefined
      return deed(await replacementCall(node, account, payload.transaction, purpose))
    },
    relay: ({ contract }, to: Address, value, deadline) =>
      relayFor(node, { token: contract as Address, from: account, to, value }, deadline),
  }
}
