import { type Address, type Hex, keccak256 } from 'viem'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import type { Signatures } from '@/lib/chains/effects/description'
import type { Effect, Fee, Intent } from '@/lib/chains/effects/effect'
import type { Chain } from '../chain'
import { chainName, coinOf } from '../network'
import { sinceBegun } from '../nodes/recent'
import type { Registry } from '../registry'
import { type Ask, type Call, type Payload, relayerOf } from '../request'
import { allowanceFor } from './approvals'
import { chainTime, latestBlock } from './blocks'
import { broadcast } from './broadcast'
import { evmBuilder } from './builder'
import { balanceOf, view } from './contract'
import type { DecodeContext } from './decode/context'
import { decodeCall, decodeTypedData } from './decode/decode'
import { withAmount } from './decode/lower'
import { decodeMessage } from './decode/message'
import { decodeRevoker } from './decode/revoker'
import { framework } from './delegation/addresses'
import { callsMadeBy } from './delegation/batch'
import { decodeGrant, prepareGrant } from './delegation/grant-request'
import { delegatesAccount } from './delegation/typed-data'
import { assertCodeFor, atomically, countAfterUpgrade, isUpgrade } from './delegation/upgrade'
import { withDescription } from './describe/describe'
import { facilitate } from './facilitator'
import { countAt, createNonceCounter, pendingCount, readCounts } from './nonce'
import { observe } from './observe'
import { readAllowance } from './payee-allowances'
import { callFor, prepareCalls, prepareTransfers } from './payers'
import { dated, plainCallOf, RELAY_LIFE, submissionOf } from './relay'
import { reprice } from './reprice'
import { type BareCall, balanceChanges, COIN_EMITTER, nftsReceived, simulate } from './simulate'
import { transferCalls } from './tempo/calls'
import { prepareExpiring, startingAt } from './tempo/expiring'
import { forgetReadings, renewCount } from './transfer-quote'
import { vaultAt } from './vaults'

const MAX_SIMULATED_TOKENS = 20

function callsOf(ask: Ask, account: Address): Call[] | undefined {
  if (ask.kind === 'evm-calls') return ask.calls
  if (ask.kind === 'tempo-calls') return transferCalls(ask)
  return ask.kind === 'transfers' ? ask.transfers.map((each) => callFor(each, account)) : undefined
}

/** A relayed transfer is read, judged and tried as the call that its signer would have made. */
export function callsIn(payload: Payload): readonly BareCall[] {
  if (payload.kind === 'evm-relayed-transaction') return [plainCallOf(payload.typedData)]
  if (payload.kind === 'tempo-transaction')
    return payload.calls.map((call) => ({ ...call, value: 0n }))
  return payload.kind === 'evm-transaction' ? callsMadeBy(payload.transaction) : []
}

/** Otherwise a relayer's or a fee payer's signature decides its hash. */
const isSignedLast = (payload: Payload) =>
  payload.kind === 'tempo-transaction' ? payload.feeToken !== undefined : !relayerOf(payload)

const nonceOf = (payload: Payload) =>
  payload.kind === 'evm-transaction' ? payload.transaction.nonce : undefined

export function evmChain(registry: Registry, chainId: number, account: Address): Chain {
  const network = registry.network(chainId)
  const node = () => registry.node(chainId)
  const coin = coinOf(network)
  const { contracts = {} } = network
  const listedToken = (address: Address) => registry.listedToken(network, address)

  function contextFor(origin: string | undefined): DecodeContext {
    return {
      account,
      chainId,
      contracts,
      uniswap: network.uniswap,
      origin,
      coin,
      isTempo: network.tempo !== undefined,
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

  async function effectsOf(
    payload: Payload,
    context: DecodeContext,
    signatures: Signatures | undefined,
  ): Promise<Effect[]> {
    const setting = { account, chainId, coin, listedToken }
    const effects = await Promise.all(
      callsIn(payload).map(async (call) =>
        withDescription(await decodeCall(call, context), call, setting, signatures),
      ),
    )
    if (isUpgrade(payload))
      effects.push([{ kind: 'upgrade', delegator: framework.EIP7702StatelessDeleGatorImpl }])
    if (effects.length > 0) return effects.flat()
    switch (payload.kind) {
      case 'evm-typed-data':
        return decodeTypedData(payload.typedData, context)
      case 'evm-grant':
        return [await decodeGrant(node(), payload, context)]
      case 'evm-revoker':
      case 'evm-standby':
        return [decodeRevoker(payload, context)]
      case 'evm-message':
        return [decodeMessage(payload.message, context)]
      default:
        throw new TypeError('Not an EVM payload')
    }
  }

  return {
    async prepare(ask, help = { promised: 0n }) {
      if (ask.kind === 'evm-grant-request')
        return [{ payload: await prepareGrant(node(), account, ask.terms) }]
      if (ask.kind === 'evm-typed-data' && delegatesAccount(ask.typedData))
        throw new WalletError(
          'UNSUPPORTED_METHOD',
          'Reins never signs a delegation as typed data. Use wallet_requestExecutionPermissions.',
        )
      if (
        ask.kind === 'evm-message' ||
        ask.kind === 'evm-typed-data' ||
        ask.kind === 'evm-revoker' ||
        ask.kind === 'evm-standby'
      ) {
        const { chainId: _, pocket: __, funder: ___, ...payload } = ask
        return [{ payload }]
      }
      const funder = ask.funder as Address | undefined
      const payer = { ...help, node: node(), account, coin, funder, listedToken }
      if (ask.kind === 'transfers') return prepareTransfers(payer, ask.transfers)
      if (ask.kind === 'evm-calls')
        return prepareCalls(payer, await atomically(payer.node, account, ask))
      if (ask.kind === 'tempo-calls')
        return [await prepareExpiring(payer, ask, await registry.token(network, ask.token))]
      throw new TypeError('Not an EVM request')
    },

    async decode({ payload, fee }, origin, signatures) {
      return intentOf(await effectsOf(payload, contextFor(origin), signatures), fee)
    },

    async decodeUnprepared(ask, origin) {
      const calls = callsOf(ask, account)
      if (!calls) return undefined
      const bare = calls.map((call) => ({ ...call, value: call.value === 'all' ? 0n : call.value }))
      const effects = await Promise.all(bare.map((call) => decodeCall(call, contextFor(origin))))
      return intentOf(effects.flat())
    },

    async readAhead(ask) {
      if (ask.kind !== 'transfers' && ask.kind !== 'evm-calls') return undefined
      const isFacilitated =
        network.facilitatorUrl &&
        ask.kind === 'transfers' &&
        ask.transfers.every(({ asset }) => asset.contract === network.usdc)
      return isFacilitated ? chainTime(node()) : pendingCount(node(), account)
    },

    async sequence(prepared, open, lastUsed) {
      // A transaction that the wallet no longer rebroadcasts frees its nonce if the node drops it.
      const taken = new Set(
        open.flatMap(({ payload, isPushed }) => (isPushed ? (nonceOf(payload) ?? []) : [])),
      )
      const withMined = prepared.some(({ payload }) => nonceOf(payload) !== undefined)
      const isFresh = open.some(({ isPushed }) => !isPushed)
      const has = (kind: Payload['kind']) => prepared.some(({ payload }) => payload.kind === kind)
      // What names its nonce may be the upgrade's own replacement.
      const isNext = has('evm-transaction') && !withMined
      const least = isNext ? await countAfterUpgrade(node(), account, open) : 0
      const [counts, now, head] = await Promise.all([
        has('evm-transaction') && readCounts(node(), account, lastUsed, { withMined, isFresh }),
        // By the chain's clock, so that a wrong one here can neither void it nor make it last.
        has('evm-relayed-transaction') ? chainTime(node(), sinceBegun(node().nodes)) : 0,
        has('tempo-transaction') && latestBlock(node()),
        ...prepared.map(({ payload }) => assertCodeFor(node(), account, payload)),
      ])
      const { pending = 0, mined = 0 } = counts || {}
      const take = createNonceCounter({ pending: Math.max(pending, least), mined, taken })
      return prepared.map(({ payload }) => {
        if (payload.kind === 'evm-relayed-transaction') {
          const deadline = BigInt(Math.floor(now / SECOND)) + RELAY_LIFE
          return { payload: { ...payload, typedData: dated(payload.typedData, deadline) } }
        }
        if (payload.kind === 'tempo-transaction' && head)
          return { payload: startingAt(head, payload) }
        if (payload.kind !== 'evm-transaction') return { payload }
        const transaction = { ...payload.transaction, nonce: take(payload.transaction.nonce) }
        return { payload: { ...payload, transaction } }
      })
    },

    nonceOf,

    async isInBlock(payload) {
      if (payload.kind !== 'evm-relayed-transaction')
        return (nonceOf(payload) ?? Infinity) < (await countAt(node(), account, 'latest', 0))
      const { domain, message } = payload.typedData
      const args = [account, message.nonce] as const
      return (await view(node(), domain.verifyingContract, 'authorizationState', args)) === true
    },

    hashOf: (raw: Hex, payload) => (isSignedLast(payload) ? keccak256(raw) : undefined),

    async broadcast(raw: Hex, options) {
      const isRepeat = options?.isRepeat === true
      const sending = broadcast(node(), raw, isRepeat)
      if (!isRepeat) renewCount(node(), account)
      const reception = await sending.catch(() => undefined)
      if (isRepeat || reception !== 'taken') forgetReadings(node(), account)
      return sending
    },

    facilitate: ({ typedData }, signature: Hex) =>
      facilitate(node(), network.facilitatorUrl, typedData, signature),

    submissionOf: ({ typedData }, signature: Hex) => ({
      kind: 'evm-calls',
      chainId,
      calls: [submissionOf(typedData, signature)],
    }),

    async reprice({ payload, fee }, repricing) {
      if (payload.kind !== 'evm-transaction' || !fee) return undefined
      const next = await reprice(node(), account, { ...payload, fee }, repricing)
      return next && { payload: { ...payload, transaction: next.transaction }, fee: next.fee }
    },

    async simulate(payloads) {
      const calls = payloads.flatMap(callsIn)
      const results = calls.length > 0 ? await simulate(node(), account, calls) : undefined
      if (!results) return undefined
      if (results.some(({ status }) => status === 0n)) return 'reverts'
      const changes = [
        ...balanceChanges(results, account),
        ...nftsReceived(results, account),
      ].filter(([, amount]) => amount !== 0n)
      // A list cut short could hide the loss that matters.
      if (changes.length > MAX_SIMULATED_TOKENS) return undefined
      return Promise.all(
        changes.map(async ([token, amount]) => ({
          asset: token === COIN_EMITTER ? coin : await registry.token(network, token),
          amount,
        })),
      )
    },

    async lower({ payload, fee }, amount) {
      if (payload.kind === 'evm-relayed-transaction') {
        const message = { ...payload.typedData.message, value: amount }
        return { payload: { ...payload, typedData: { ...payload.typedData, message } }, fee }
      }
      if (payload.kind !== 'evm-transaction') return undefined
      const lowered = withAmount(payload.transaction, amount)
      return (
        lowered && {
          payload: { ...payload, transaction: { ...payload.transaction, ...lowered } },
          fee,
        }
      )
    },

    balance: (asset) => balanceOf(node(), account, asset),
    allowance: (pull) => allowanceFor(node(), account, pull),
    builder: () => evmBuilder(node(), account),
    observe: async () => observe(node(), account, network.confirmations),
    time: () => chainTime(node()),
    // Its own block comes within one block time. Half of one more avoids most second polls.
    confirmationTime: (network.blockTime ?? 0) * (network.confirmations + 1.5),
  }
}
