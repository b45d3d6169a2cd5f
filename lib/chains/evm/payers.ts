/** Who pays the gas of a request: its own address, a facilitator, or the owner's account. */
import type { Address } from 'viem'
import type { Prepared } from '../chain'
import { type FeeHelp, lacksFee } from '../fee-help'
import type { Call, Transfer } from '../request'
import type { RelayedTransfer } from '../signable'
import { evmBuilder, transferCall } from './builder'
import { coinSentBy } from './coin'
import { balanceOf } from './contract'
import { readCall } from './decode/calldata'
import { erc20Calls } from './decode/erc20'
import { limitAlone } from './gas'
import { learned } from './node'
import { costOf, type Priced, paidFrom, type Quote, quoteCalls } from './prepare'
import { authorizationFor, plainCallOf, STAND_IN_SIGNATURE, submissionOf } from './relay'
import { assertSignable } from './tempo/protocol'
import { transferLimit } from './transfer-gas'
import { quoteTransfer, type Sender } from './transfer-quote'
import { unfundedCall } from './unfunded'
import { redeemCall } from './vaults'

/** `funder` gives the account what it lacks once the request is allowed. */
export type Payer = FeeHelp & Sender & { funder: Address | undefined }

export function callFor({ asset, to, amount, keep, redeems }: Transfer, account: Address): Call {
  return redeems && amount !== 'all'
    ? redeemCall(asset.contract as Address, amount, to as Address, account)
    : { ...transferCall(asset, to, amount), keep }
}

const asPrepared = ({ transaction, fee }: Priced): Prepared => ({
  payload: { kind: 'evm-transaction', transaction },
  fee,
})

/** The call as a relayed transfer, if it is a plain transfer that `relayer` can take. */
async function relayed(
  { node, account, listedToken, owner }: Payer,
  { to: token, value: coin, data, nonce }: Call,
  relayer: RelayedTransfer['relayer'],
): Promise<RelayedTransfer | undefined> {
  const { facilitatorUrl, usdc } = node.network
  // The owner's account calls the token, so it must be one that the owner believes in.
  const isTaken =
    relayer === 'owner' ? owner && token && listedToken(token) : facilitatorUrl && token === usdc
  const call = readCall(erc20Calls, data)
  if (!token || !isTaken || call?.functionName !== 'transfer') return undefined
  const [to, value] = call.args
  const typedData = await authorizationFor(node, { token, from: account, to, value })
  // Bytes after the arguments, such as a memo, would be lost.
  const isPlain = typedData && plainCallOf(typedData).data === data && !coin && nonce === undefined
  return isPlain ? { kind: 'evm-relayed-transaction', relayer, typedData } : undefined
}

/** The call as another would submit it, if one can. */
async function asRelayed(payer: Payer, call: Call): Promise<Prepared | undefined> {
  const { node, account, coin, owner } = payer
  const payload =
    (await relayed(payer, call, 'facilitator')) ?? (await relayed(payer, call, 'owner'))
  if (!payload) return undefined
  // A call that came with its gas limit has not had to succeed in a trial.
  if (call.gas) await limitAlone(node, account, plainCallOf(payload.typedData))
  if (payload.relayer === 'facilitator') return { payload }
  const submission = submissionOf(payload.typedData, STAND_IN_SIGNATURE)
  const amount = await evmBuilder(node, owner as Address).quoteUntried(submission)
  return { payload, fee: { asset: coin, amount, sponsor: 'relays' } }
}

/** What others can do for the calls. Only those that `areApart` need not be mined in order. */
function readHelp(payer: Payer, calls: readonly Call[], areApart: boolean) {
  const { node, coin, owner } = payer
  const relays = Promise.all(calls.map((call) => (areApart ? asRelayed(payer, call) : undefined)))
  const ownersBalance = owner ? balanceOf(node, owner as Address, coin) : undefined
  // A failure matters only if the answer turns out to be needed.
  void Promise.allSettled([relays, ownersBalance])
  return { relays, ownersBalance }
}

/** The accounts whose last request could not pay its own fee. */
const shortAccounts = learned(() => new Set<Address>())

export async function prepareCalls(
  payer: Payer,
  calls: readonly Call[],
  areApart = calls.length === 1,
): Promise<Prepared[]> {
  const { node, account, coin, owner, funder } = payer
  if (node.network.tempo) calls.forEach(assertSignable)
  const short = shortAccounts(node)
  // It will most likely need help again, so that is read in the same round trip.
  const early =
    owner && !funder && short.has(account) ? readHelp(payer, calls, areApart) : undefined
  const quoting = funder ? undefined : quoteTransfer(payer, calls)
  const quote = await (quoting ?? quoteCalls(node, account, coin, calls, funder !== undefined))
  short.delete(account)
  if (funder) return quote.priced.map(asPrepared)
  const help = () => early ?? readHelp(payer, calls, areApart)
  const prepared = await withPayers(payer, calls, areApart, quote, help)
  return prepared.map((each) => ({ ...each, cover: quote.cover }))
}

/** An address that can pay its own fees does. */
async function withPayers(
  { node, account, coin, owner, promised }: Payer,
  calls: readonly Call[],
  areApart: boolean,
  { priced, balance }: Quote,
  help: () => ReturnType<typeof readHelp>,
): Promise<Prepared[]> {
  const spare = balance - costOf(priced)
  const onItsOwn = () => paidFrom(balance, coin, calls, priced).map(asPrepared)
  const sent = priced.reduce((sum, { transaction }) => sum + coinSentBy(transaction), 0n)
  // On Tempo whoever has USDC to spend has the coin.
  const isOffered = !node.network.tempo && (owner ?? node.network.facilitatorUrl) !== undefined
  if (!isOffered || sent > balance || calls.some(({ value }) => value === 'all')) return onItsOwn()
  if (spare >= promised) return onItsOwn().map((each) => ({ ...each, spare }))

  if (owner) shortAccounts(node).add(account)
  const { relays, ownersBalance } = help()
  const supplied = (own: Priced) => asPrepared({ ...own, fee: { ...own.fee, sponsor: 'supplies' } })
  const byOthers = await relays
  const helped = priced.map((own, at) => byOthers[at] ?? (owner ? supplied(own) : undefined))
  if (!helped.every((each) => each !== undefined)) return onItsOwn()
  const fees = helped.reduce((sum, { fee }) => sum + (fee?.amount ?? 0n), 0n)
  if (!ownersBalance || fees === 0n || fees <= (await ownersBalance)) return helped
  if (spare >= 0n) return onItsOwn()
  const { usdc, facilitatorUrl } = node.network
  const couldBeFree = areApart && !facilitatorUrl && calls.every(({ to }) => to && to === usdc)
  throw lacksFee(coin, couldBeFree ? ', or name a facilitator under Networks' : '')
}

/** Where the owner has named a facilitator, it gets all the USDC that the wallet itself sends. */
export async function prepareTransfers(payer: Payer, transfers: readonly Transfer[]) {
  const { node, account, funder } = payer
  const facilitated: Prepared[] = []
  const calls: Call[] = []
  for (const transfer of transfers) {
    const call = callFor(transfer, account)
    const payload = await relayed(payer, call, 'facilitator')
    if (payload && !funder) await transferLimit(node, account, plainCallOf(payload.typedData))
    if (payload) facilitated.push({ payload })
    else calls.push(funder ? await unfundedCall(node, [account, funder], transfer) : call)
  }
  return [...facilitated, ...(calls.length > 0 ? await prepareCalls(payer, calls, true) : [])]
}
