import { hasReason, invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { Effect, Fee, Intent } from '@/lib/chains/effects/effect'
import type { SolanaTransaction } from '@/lib/chains/signable'
import type { Chain, Prepared } from '../chain'
import { coinOf, type SolanaNetwork } from '../network'
import type { Registry } from '../registry'
import type { Payload, Transfer } from '../request'
import { type BuildContext, buildMaintenance, buildTransfers, buildUnfunded } from './build'
import { solanaBuilder } from './builder'
import { decodeTransaction } from './decode/decode'
import { decodeMessage } from './decode/message'
import { parseTransaction } from './decode/wire'
import { balanceOf } from './holdings'
import { withAmount } from './instructions'
import { assertCurrent, sharedBlockhash, stamp } from './lifetime'
import { connectNode, createSnapshot, readTime } from './node'
import { observe } from './observe'
import { assertNew, broadcast } from './send'
import { simulate } from './simulate'

/** The rent of an account with no data. It is lowered now and then, and never raised. */
const MINIMUM_BALANCE = 890_880n

/** Preparing has to decode, to know the fee. This spares the node the same questions again. */
const decoded = new WeakMap<Payload, Effect[]>()

function transactionIn(payload: Payload): SolanaTransaction {
  if (payload.kind !== 'solana-transaction') throw new Error('Not a Solana transaction')
  return payload
}

/** One address on one Solana network. */
export function solanaChain(registry: Registry, network: SolanaNetwork, account: string): Chain {
  const node = connectNode(registry.nodes(network))
  const coin = coinOf(network)
  const token = (mint: string) => registry.token(network, mint)

  function contextNow(): BuildContext {
    const assets = registry.assets(network)
    return { ...createSnapshot(node), node, account, feePayer: account, coin, assets }
  }

  function intentOf(effects: Effect[], fee?: Fee): Intent {
    return { chain: network.chainId, money: network.money, effects, ...(fee && { fee }) }
  }

  const read = (wire: string, context = contextNow()) =>
    decodeTransaction(parseTransaction(wire), { ...context, token })

  async function priced(
    given: Pick<SolanaTransaction, 'transaction' | 'handBack' | 'isOwn'>,
    context?: BuildContext,
  ): Promise<Prepared & { payload: SolanaTransaction }> {
    const own = await read(given.transaction, context)
    // Only in what the wallet built can another fee payer be the owner's account.
    const [feePayer = account] = given.isOwn ? parseTransaction(given.transaction).signers : []
    const isSponsored = feePayer !== account
    const { fee: amount, rent } = isSponsored
      ? await read(given.transaction, { ...(context ?? contextNow()), account: feePayer })
      : own
    const { effects, nonceAccount } = own
    const payload = { kind: 'solana-transaction', ...given, rent, nonceAccount } as const
    decoded.set(payload, effects)
    const fee: Fee = { asset: coin, amount, ...(isSponsored && { sponsor: 'cosigns' }) }
    return { payload, fee: amount > 0n ? fee : undefined }
  }

  async function built(build: (context: BuildContext) => Promise<string[]>): Promise<Prepared[]> {
    const context = contextNow()
    const drafts = await build(context)
    return Promise.all(drafts.map((transaction) => priced({ transaction, isOwn: true }, context)))
  }

  /** An account that can pay its own fees does. The owner's pays only for tokens, never for SOL. */
  function transferring(context: BuildContext, transfers: Transfer[], owner: string | undefined) {
    return buildTransfers(context, transfers).catch((error: unknown) => {
      const areTokens = transfers.every(({ asset }) => asset.contract)
      if (!owner || !areTokens || !hasReason(error, 'INSUFFICIENT_FUNDS')) throw error
      return buildTransfers({ ...context, feePayer: owner }, transfers)
    })
  }

  async function given(transaction: string, handBack: boolean, restamp = false): Promise<Prepared> {
    const { signers, signatures } = parseTransaction(transaction)
    const prepared = await priced({ transaction, handBack })
    const missing = signers.find((signer, at) => signer !== account && !signatures[at])
    if (missing && !handBack)
      throw invalidParams('transaction', `cannot be sent without the signature of ${missing}.`)
    // A new blockhash would void a signature that is already there, and a durable nonce needs none.
    if (restamp && !signatures.some(Boolean) && !prepared.payload.nonceAccount)
      return { ...prepared, payload: { ...prepared.payload, restamp } }
    await assertCurrent(node, prepared.payload)
    return prepared
  }

  return {
    async prepare(ask, help) {
      switch (ask.kind) {
        case 'transfers':
          return built((context) =>
            ask.funder
              ? buildUnfunded(context, ask.transfers)
              : transferring(context, ask.transfers, help?.owner),
          )
        case 'solana-calls':
          return built((context) => buildMaintenance(context, ask.maintenance))
        case 'solana-transaction':
          return [await given(ask.transaction, ask.handBack === true, ask.restamp)]
        case 'solana-message':
          return [{ payload: { kind: ask.kind, message: ask.message, signer: account } }]
        default:
          throw new WalletError('UNSUPPORTED_METHOD', `${network.name} cannot take this request.`)
      }
    },

    async decode({ payload, fee }, origin) {
      if (payload.kind === 'solana-message')
        return intentOf([decodeMessage(payload.message, account, origin)])
      const { transaction } = transactionIn(payload)
      return intentOf(decoded.get(payload) ?? (await read(transaction)).effects, fee)
    },

    async decodeUnprepared(ask) {
      if (ask.kind !== 'transfers') return undefined
      return intentOf(
        ask.transfers.map(({ asset, to, amount }) => ({
          kind: 'transfer',
          asset,
          to,
          amount: amount === 'all' ? 0n : amount,
        })),
      )
    },

    readAhead: async ({ kind }) => kind === 'transfers' && sharedBlockhash(node),

    sequence: (prepared, open) =>
      Promise.all(
        prepared.map(async (each) => {
          const payload = await stamp(node, transactionIn(each.payload))
          await assertNew(node, payload, open)
          return { payload }
        }),
      ),

    hashOf: (raw) => parseTransaction(raw).signatures[0],
    broadcast: (raw) => broadcast(node, raw),
    observe: () => observe(node, account),
    time: () => readTime(node),
    balance: (asset) => balanceOf(createSnapshot(node).read, account, asset),
    minimumBalance: MINIMUM_BALANCE,
    builder: () => solanaBuilder(node, contextNow),

    async simulate(payloads) {
      // A node tries one transaction at a time, each on the chain as it is now.
      const [payload, ...others] = payloads
      if (payload?.kind !== 'solana-transaction' || others.length > 0) return undefined
      const changes = await simulate(node, account, payload.transaction)
      if (typeof changes !== 'object') return changes
      return Promise.all(
        [...changes]
          .filter(([, amount]) => amount !== 0n)
          .map(async ([mint, amount]) => ({ asset: mint ? await token(mint) : coin, amount })),
      )
    },

    async lower({ payload }, amount) {
      if (payload.kind !== 'solana-transaction' || !payload.isOwn) return undefined
      const transaction = withAmount(parseTransaction(payload.transaction).message, amount)
      return transaction === undefined ? undefined : priced({ transaction, isOwn: true })
    },
  }
}
