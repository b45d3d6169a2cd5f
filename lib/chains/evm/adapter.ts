import { type Address, type Hex, keccak256 } from 'viem'
import type { Asset } from '@/lib/asset/asset'
import type { Effect, Fee, Intent } from '@/lib/intent/effect'
import type { DecodeContext } from '@/lib/intent/evm/context'
import { decodeCall, decodeTypedData } from '@/lib/intent/evm/decode'
import { decodeMessage } from '@/lib/intent/evm/message'
import type { Signable } from '@/lib/keys/messages'
import { chainName, coinOf } from '../network'
import type { Registry } from '../registry'
import type { Ask, Call, Payload } from '../request'
import { balanceOf, view } from './contract'
import { evmDeeds } from './deeds'
import { NodeError } from './node'
import { createNonceCounter } from './nonce'
import { observe } from './observe'
import { readAllowance } from './payee-allowances'
import { prepareCalls } from './prepare'
import { relayedBy } from './relay'
import { balanceChanges, COIN_EMITTER, simulate } from './simulate'
import { vaultAt } from './vaults'

const MAX_SIMULATED_TOKENS = 20

export type Prepared = { payload: Payload; fee?: Fee | undefined }

export type Chain = ReturnType<typeof evmChain>

/** One account on one chain: all that the gate and the ledger need of either. */
export function evmChain(registry: Registry, chainId: number, account: Address) {
  const network = registry.network(chainId)
  const node = () => registry.node(chainId)
  const coin = coinOf(network)
  const { contracts = {} } = network

  function contextFor(origin: string | undefined): DecodeContext {
    return {
      account,
      chainId,
      contracts,
      origin,
      coin,
      inspect: (address) => registry.inspect(network, address),
      token: (address) => registry.token(network, address),
      vault: (address) => vaultAt(registry, network, address),
      async allowanceAsset(payer, id) {
        const contract = contracts.allowances
        const found = contract && (await readAllowance(node(), payer, { contract, id }))
        return found && registry.token(network, found.token)
      },
      escrowed: async (digest) =>
        contracts.escrow && view(node(), contracts.escrow, 'dealOf', [digest]),
    }
  }

  function intentOf(effects: Effect[], fee?: Fee): Intent {
    return { chain: chainName(chainId), money: network.money, effects, ...(fee && { fee }) }
  }

  async function effectsOf(payload: Payload, context: DecodeContext): Promise<Effect[]> {
    switch (payload.kind) {
      case 'evm-transaction':
        return decodeCall(payload.transaction, context)
      case 'evm-typed-data':
        return decodeTypedData(payload.typedData, context)
      case 'evm-message':
        return [decodeMessage(payload.message, context)]
    }
  }

  return {
    async prepare({ chainId: _, pocket: __, ...ask }: Ask): Promise<Prepared[]> {
      if (ask.kind !== 'evm-calls') return [{ payload: ask }]
      const priced = await prepareCalls(node(), account, coin, ask.calls)
      return priced.map(({ transaction, fee }) => ({
        payload: { kind: 'evm-transaction', transaction },
        fee,
      }))
    },

    async decode({ payload, fee }: Prepared, origin: string | undefined): Promise<Intent> {
      return intentOf(await effectsOf(payload, contextFor(origin)), fee)
    },

    /** The transfer of a listed token that a transaction submits for another address, its signer. */
    async decodeRelay(payload: Payload) {
      const terms = payload.kind === 'evm-transaction' && relayedBy(payload.transaction)
      if (!terms) return undefined
      const asset = await registry.token(network, terms.token)
      const effect: Effect = { kind: 'transfer', asset, to: terms.to, amount: terms.value }
      return asset.listed ? { from: terms.from, effect } : undefined
    },

    /** What calls would do, fees aside, for when they cannot be prepared. */
    async decodeUnprepared(calls: readonly Call[], origin: string | undefined): Promise<Intent> {
      const bare = calls.map((call) => ({ ...call, value: call.value === 'all' ? 0n : call.value }))
      const effects = await Promise.all(bare.map((call) => decodeCall(call, contextFor(origin))))
      return intentOf(effects.flat())
    },

    /** Gives transactions their nonces. The caller keeps the account to itself until they are sent. */
    async sequence(payloads: readonly Payload[], taken: ReadonlySet<number>): Promise<Signable[]> {
      const countAt = async (block: 'pending' | 'latest') =>
        Number(
          await node().request({ method: 'eth_getTransactionCount', params: [account, block] }),
        )
      const [pending, mined] = await Promise.all([countAt('pending'), countAt('latest')])
      const take = createNonceCounter({ pending, mined, taken })
      return payloads.map((payload) =>
        payload.kind === 'evm-transaction'
          ? {
              ...payload,
              transaction: { ...payload.transaction, nonce: take(payload.transaction.nonce) },
            }
          : payload,
      )
    },

    hashOf: (raw: Hex): Hex => keccak256(raw),

    /** Throws only if the node plainly refused. Silence proves nothing, so it counts as sent. */
    async broadcast(raw: Hex): Promise<void> {
      await node()
        .request({ method: 'eth_sendRawTransaction', params: [raw] })
        .catch(async (error: unknown) => {
          if (
            !(error instanceof NodeError) ||
            /already (known|imported)|known transaction/i.test(error.said)
          )
            return
          // A node can answer with an error after it has passed the transaction on.
          const seen = await node()
            .request({ method: 'eth_getTransactionByHash', params: [keccak256(raw)] })
            .catch(() => null)
          if (!seen) throw error
        })
    },

    /** What the account would gain and lose, 'reverts', or undefined if the node cannot say. */
    async simulate(payloads: readonly Payload[]) {
      const calls = payloads.flatMap((each) =>
        each.kind === 'evm-transaction' ? each.transaction : [],
      )
      const results = calls.length > 0 ? await simulate(node(), account, calls) : undefined
      if (!results) return undefined
      if (results.some(({ status }) => status === 0n)) return 'reverts'
      const changes = [...balanceChanges(results, account)].filter(([, amount]) => amount !== 0n)
      // A list cut short could hide the loss that matters.
      if (changes.length > MAX_SIMULATED_TOKENS) return undefined
      return Promise.all(
        changes.map(async ([token, amount]) => ({
          asset: token === COIN_EMITTER ? coin : await registry.token(network, token),
          amount,
        })),
      )
    },

    balance: (asset: Asset) => balanceOf(node(), account, asset),
    deeds: () => evmDeeds(node(), account),
    observe: () => observe(node(), account, network.confirmations),
  }
}
