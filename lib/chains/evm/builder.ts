import { type Address, encodeFunctionData, type Hex, size, toHex } from 'viem'
import { type Asset, isCoin } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { hasReason } from '@/lib/base/errors/wallet-error'
import type { EvmPermission } from '@/lib/chains/effects/permission'
import type { GrantedPermission, Revocation, TransactionBuilder, Unsigned } from '../builder'
import type { Ask, Call, Draft } from '../request'
import { latestBlock } from './blocks'
import { balanceOf } from './contract'
import { erc20Calls } from './decode/erc20'
import { feeWith, l1FeeAhead, outbid, priceFor, readMarket } from './fees'
import { coinTransferGas, limitAlone, untriedGas } from './gas'
import type { Node } from './node'
import { headLife, recent } from './recent'
import { authorizationFor, dated, STAND_IN_SIGNATURE, submissionOf } from './relay'
import { type Move, moveFor, revocationsOf } from './revoke'
import { tip20Data } from './tempo/calls'
import { feeTokenOf, PRICE_UNITS_PER_TOKEN_UNIT } from './tempo/protocol'
import { redeemCall } from './vaults'

/** All of the coin. Where that is a token, the amount in the data is settled once the fee is. */
function drainCall(to: Address, feeToken: Address | undefined): Call {
  if (!feeToken) return { to, value: 'all', data: '0x' }
  return { to: feeToken, value: 'all', data: tip20Data({ to, amount: 1n }) }
}

export function transferCall(asset: Asset, payee: string, amount: Call['value']): Call {
  const to = payee as Address
  if (!asset.contract) return { to, value: amount, data: '0x' }
  if (amount === 'all' && !isCoin(asset)) throw new TypeError('Only the coin is sent less its fee')
  if (amount === 'all') return drainCall(to, asset.contract as Address)
  const data = encodeFunctionData({ abi: erc20Calls, functionName: 'transfer', args: [to, amount] })
  return { to: asset.contract as Address, value: 0n, data }
}

/** Outbids a waiting transaction under its own nonce: with itself, or with a no-op. */
async function replacementCall(
  node: Node,
  account: Address,
  stuck: Draft,
  purpose: 'speed-up' | 'cancel',
): Promise<Call> {
  const { to, value, data, gas, nonce, accessList, upgrades, isBatch } = stuck
  const what =
    purpose === 'cancel'
      ? { to: account, value: 0n, data: '0x' as const }
      : { to, value, data, gas, accessList, upgrades, isBatch }
  return { ...what, nonce, ...outbid(stuck, await readMarket(node)) }
}

export function evmBuilder(node: Node, account: Address) {
  const { chainId } = node.network
  const feeToken = feeTokenOf(node.network)

  const asking = (call: Call) => ({ kind: 'evm-calls' as const, chainId, calls: [call] })

  /** A plan quotes many calls that cost the same, such as cancellations. The node is asked once. */
  const once = (name: string, ask: (node: Node) => Promise<bigint>) =>
    recent(node, `gas ${account} ${name}`, headLife(node), ask)

  /** The coin may not be there yet, so a transfer of it is tried with the least sum. */
  function gasFor({ to, value, data, gas }: Call): bigint | Promise<bigint> {
    if (gas !== undefined) return gas
    if (to && value !== 0n && data === '0x') return coinTransferGas(node, account, to)
    return once(`${to} ${data}`, (on) => limitAlone(on, account, { to, value: 0n, data }))
  }

  /** A revocation or a transfer fills at most one storage slot. */
  const untried = ({ to, data }: Call) =>
    once(`untried ${size(data)}`, (on) => untriedGas(on, account, { to, value: 0n, data }, 1))

  async function costOf(call: Call, limit: bigint | Promise<bigint>) {
    const bare = { ...(call.to && { to: call.to }), value: 0n, data: call.data }
    const [market, gas, l1] = await Promise.all([
      readMarket(node),
      limit,
      l1FeeAhead(node, bare, 'latest'),
    ])
    return { market, gas, fee: feeWith({ chainId, ...bare, gas, ...priceFor(call, market) }, l1) }
  }

  async function quote(call: Call, mayRevert: boolean): Promise<bigint> {
    const limit = Promise.resolve(gasFor(call)).catch((error: unknown) => {
      // On Tempo a call to the coin may fail only because the coin is not there yet.
      const isExcused = mayRevert || (feeToken !== undefined && call.to === feeToken)
      if (isExcused && size(call.data) > 0 && hasReason(error, 'WOULD_REVERT')) return untried(call)
      throw error
    })
    return (await costOf(call, limit)).fee.amount
  }

  function unsigned(move: Move): Unsigned {
    if (!('submit' in move))
      return { transaction: () => asking(move), quote: ({ mayRevert }) => quote(move, mayRevert) }
    const unsigned = move.submit(STAND_IN_SIGNATURE)
    return {
      signature: { kind: 'evm-typed-data', chainId, typedData: move.typedData },
      transaction: (signature: Hex = STAND_IN_SIGNATURE) => asking(move.submit(signature)),
      quote: async () => (await costOf(unsigned, untried(unsigned))).fee.amount,
    }
  }

  async function within(ask: Ask, maxFee: bigint): Promise<Ask | undefined> {
    const [call] = ask.kind === 'evm-calls' ? ask.calls : []
    // A replacement must outbid the transaction that it displaces, so its price cannot be cut.
    if (!call || call.nonce !== undefined) return undefined
    const { market, gas, fee } = await costOf(call, gasFor(call))
    const { baseFee, tip } = market
    // A rollup's charge for L1 is quoted again before signing, and may have risen by its margin.
    const forGas = maxFee - (fee.l1 ? fee.l1.amount + fee.l1.margin : 0n)
    const price = (feeToken ? forGas * PRICE_UNITS_PER_TOKEN_UNIT : forGas) / gas
    // The next block's base fee can be an eighth higher.
    if (baseFee === undefined || price < baseFee + baseFee / 8n + tip) return undefined
    return asking({
      ...call,
      gas,
      maxFeePerGas: price,
      maxPriorityFeePerGas: tip,
      mayReprice: true,
    })
  }

  /** A node that is asked for a block by its number has that block, or says that it lags. */
  async function balanceAfter(asset: Asset, block: bigint): Promise<bigint> {
    const head = await latestBlock(node)
    return balanceOf(node, account, asset, toHex(max(head.number, block)))
  }

  return {
    send: (asset, to, amount) => unsigned(transferCall(asset, to, amount)),
    redeem: (vault: Address, shares: bigint, to: Address) =>
      unsigned(redeemCall(vault, shares, to, account)),
    drain: (to: Address, atMost) => unsigned({ ...drainCall(to, feeToken), atMost }),
    quoteUntried: async (call) => (await costOf(call, untried(call))).fee.amount,
    balanceAfter,
    within,
    revocationsOf: (grant: GrantedPermission<EvmPermission>) => revocationsOf(node, account, grant),
    async revoke(grant: Revocation<EvmPermission>) {
      const move = await moveFor(node, account, grant)
      return move && unsigned(move)
    },
    async replace(payload, purpose) {
      if (payload.kind !== 'evm-transaction') return undefined
      return unsigned(await replacementCall(node, account, payload.transaction, purpose))
    },
    facilitated(asset, to, amount) {
      const { facilitatorUrl, usdc } = node.network
      if (!facilitatorUrl || !usdc || asset.contract !== usdc) return undefined
      const transfers = [{ asset, to, amount }]
      return {
        transaction: () => ({ kind: 'transfers', chainId, transfers }),
        quote: async () => 0n,
      }
    },
    async relay({ contract }, to: Address, value, deadline) {
      const draft = await authorizationFor(node, {
        token: contract as Address,
        from: account,
        to,
        value,
      })
      if (!draft) return undefined
      const typedData = dated(draft, deadline)
      return {
        signature: { kind: 'evm-typed-data', chainId, typedData },
        transaction: (signature: Hex = STAND_IN_SIGNATURE) =>
          asking(submissionOf(typedData, signature)),
      }
    },
  } satisfies TransactionBuilder
}
