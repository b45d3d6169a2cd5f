/** The transactions that the wallet builds itself. */
import { isWritableRole } from '@solana/kit'
import { z } from 'zod'
import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import { lacksFee } from '../fee-help'
import type { Maintenance, Tags, Transfer } from '../request'
import { feeFor } from './decode/compute-budget'
import { associatedSize, issuerPowersOf } from './decode/extensions'
import { isTokenProgram, TOKEN } from './decode/programs'
import { tokenAccountOf } from './decode/state'
import { associatedAccounts, balanceOf, holdingOf, requireHolding } from './holdings'
import {
  closeAccount,
  draft,
  openAccount,
  revokeDelegate,
  sendCoin,
  sendToken,
  unitsOf,
  type Work,
  writeMemo,
} from './instructions'
import { callSeldom, count, type Node, type Snapshot, unlessRefused } from './node'

/** At most a lamport for each compute unit, whatever price the node reports. */
const MAX_PRICE = 1_000_000
/** As many accounts as a node gives a price for. */
const MAX_PRICED = 128
const PRICE_LIFETIME = 10 * SECOND
const MAX_AMOUNT = 2n ** 64n - 1n
/** As many as fit in one transaction, with room. */
const MAX_CLOSED = 12

export type BuildContext = Snapshot & {
  node: Node
  account: string
  /** Pays the fee and any rent. It is the account, or the owner's account in its place. */
  feePayer: string
  coin: Asset
  /** The coin and the listed tokens. */
  assets: Asset[]
}

/** One transaction. `rent` is what it deposits, and `sent` the coin that it pays. */
export type Plan = { works: Work[]; rent: bigint; sent: bigint }

/**
 * What three in four recent blocks would have taken, in millionths of a lamport for each unit. A
 * node gives the least that got the named accounts locked for writing. With none named, that is
 * nearly always 0.
 */
async function priceToWrite({ node, account }: BuildContext, written: readonly string[]) {
  const accounts = [...new Set([account, ...written])].slice(0, MAX_PRICED)
  const schema = z.array(z.object({ prioritizationFee: count }))
  const asked = callSeldom(node, PRICE_LIFETIME, 'getRecentPrioritizationFees', [accounts], schema)
  const recent = (await asked.catch(unlessRefused)) ?? []
  const prices = recent.map((each) => each.prioritizationFee).sort((a, b) => a - b)
  return BigInt(Math.min(prices[Math.floor(prices.length * 0.75)] ?? 0, MAX_PRICE))
}

export function readPrice(context: BuildContext, plans: readonly Plan[], payee?: string) {
  const written = plans
    .flatMap(({ works }) => works.flatMap(({ instruction }) => instruction.accounts ?? []))
    .filter(({ role }) => isWritableRole(role))
    .map(({ address }) => address)
  return priceToWrite(context, [...written, payee ?? context.account])
}

export const costOf = ({ works, rent }: Plan, price: bigint, signers = 1) =>
  feeFor(signers, unitsOf(works), price) + rent

const lacking = (message: string) => new WalletError('INSUFFICIENT_FUNDS', message)

async function payeeAccount({ read }: BuildContext, to: string) {
  const [found] = await read([to])
  if (!found || !isTokenProgram(found.program)) return found
  const owner = tokenAccountOf(found)?.owner
  throw invalidParams(
    'to',
    owner
      ? `is a token account. Give its owner’s address, ${owner}.`
      : 'belongs to a token, and funds sent there are lost. Give the payee.',
  )
}

async function planCoin(
  context: BuildContext,
  to: string,
  amount: bigint,
  tags?: Tags,
): Promise<Plan> {
  const [payee, least] = await Promise.all([payeeAccount(context, to), context.rentFor(0)])
  if (!payee && amount > 0n && amount < least)
    throw invalidParams(
      'amount',
      `must be at least ${formatAmount(least, context.coin)}, which Solana asks of a new account.`,
    )
  const works = [...writeMemo(tags), sendCoin(context.account, to, amount, tags)]
  return { works, rent: 0n, sent: amount }
}

async function planToken(
  context: BuildContext,
  token: string,
  to: string,
  amount: bigint,
  tags?: Tags,
) {
  const { account, read, rentFor } = context
  const [source, target] = await Promise.all([
    requireHolding(read, account, token),
    requireHolding(read, to, token),
    payeeAccount(context, to),
  ])
  if (issuerPowersOf(source.mint).includes('hook'))
    throw new WalletError(
      'UNSUPPORTED_METHOD',
      'This token has a transfer hook, so Reins cannot build its payments. An app can build one for review.',
    )
  if (target.held && target.held.owner !== to)
    throw invalidParams('to', 'has given its token account to someone else, who would be paid.')
  if (source.held?.isFrozen || target.held?.isFrozen) {
    const whose = source.held?.isFrozen ? 'this account' : 'the payee'
    throw new WalletError('WOULD_REVERT', `The token’s issuer has frozen ${whose}.`)
  }
  const from = { ...source, owner: account, token }
  const payment = [...writeMemo(tags), sendToken(from, target.address, amount, tags)]
  if (target.held) return { works: payment, rent: 0n, sent: 0n }
  const opening = openAccount(context.feePayer, { ...target, owner: to, token })
  const rent = await rentFor(associatedSize(target.mint.program))
  return { works: [opening, ...payment], rent, sent: 0n }
}

export function planTransfer(
  context: BuildContext,
  asset: Asset,
  to: string,
  amount: bigint,
  tags?: Tags,
) {
  if (amount > MAX_AMOUNT)
    throw invalidParams('amount', 'is more than any Solana account can hold.')
  return asset.contract
    ? planToken(context, asset.contract, to, amount, tags)
    : planCoin(context, to, amount, tags)
}

/** The account's empty token accounts, whose rent comes back when they are closed. */
async function closable({ read, account, assets }: BuildContext) {
  const holdings = await Promise.all(
    assets.map(({ contract }) => (contract ? holdingOf(read, account, contract) : undefined)),
  )
  return holdings
    .flatMap((holding) => {
      const held = holding?.held
      // Under Token-2022, a withheld fee or a hidden balance could make the close fail.
      const isFree = held?.program === TOKEN && held.amount === 0n && !held.isFrozen
      const isOurs = held?.owner === account && (held.closeAuthority ?? account) === account
      return holding && held && isFree && isOurs ? { ...held, address: holding.address } : []
    })
    .slice(0, MAX_CLOSED)
}

export const depositsOf = async (context: BuildContext) =>
  (await closable(context)).reduce((sum, { lamports }) => sum + lamports, 0n)

/** For a drain, all but the payment itself. `sent` is then negative by the rent that comes back. */
export async function planMaintenance(
  context: BuildContext,
  maintenance: Maintenance,
): Promise<Plan> {
  const { account, read } = context
  if (maintenance.act === 'drain') {
    const empty = await closable(context)
    const works = empty.map(({ program, address }) => closeAccount(program, address, account))
    return { works, rent: 0n, sent: -(await depositsOf(context)) }
  }
  const held = tokenAccountOf((await read([maintenance.tokenAccount]))[0])
  if (!held) throw new WalletError('WOULD_REVERT', 'The token account is closed.')
  return {
    works: [revokeDelegate(held.program, maintenance.tokenAccount, account)],
    rent: 0n,
    sent: 0n,
  }
}

const nothing: Plan = { works: [], rent: 0n, sent: 0n }

/** Ends `plan` with a payment of all the coin that it and the `others` leave. */
async function withRest(
  context: BuildContext,
  plan: Plan,
  to: string,
  others: Plan[],
  price: bigint,
) {
  const { read, account, coin } = context
  const trial = { ...plan, works: [...plan.works, sendCoin(account, to, 0n)] }
  const rest = [...others, trial].reduce(
    (left, each) => left - each.sent - costOf(each, price),
    await balanceOf(read, account, coin),
  )
  if (rest <= 0n) throw lacking('The fee would take all the SOL that the account holds.')
  const { works } = await planCoin(context, to, rest)
  return { ...plan, works: [...plan.works, ...works], sent: plan.sent + rest }
}

/** An account must be empty or rent-exempt, both after the fee and at the end of a transaction. */
async function assertAffordable(context: BuildContext, plans: readonly Plan[], price: bigint) {
  const { read, account, feePayer, coin, rentFor } = context
  const signers = feePayer === account ? 1 : 2
  const [balance, least] = await Promise.all([balanceOf(read, feePayer, coin), rentFor(0)])
  const isAllowed = (left: bigint) => left === 0n || left >= least
  let left = balance
  for (const plan of plans) {
    const afterFee = left - costOf({ ...plan, rent: 0n }, price, signers)
    left = afterFee - plan.rent - plan.sent
    if (isAllowed(afterFee) && isAllowed(left)) continue
    if (feePayer !== account) throw lacksFee(coin)
    const [held, needed, kept] = [balance, balance - left, least].map((sum) =>
      formatAmount(sum, coin),
    )
    throw lacking(
      `The account holds ${held}. This takes ${needed} with fees, and Solana makes an account keep ${kept} unless it is emptied.`,
    )
  }
}

async function drafted(context: BuildContext, plans: readonly Plan[], price: bigint) {
  await assertAffordable(context, plans, price)
  return plans.map(({ works }) => draft(context.feePayer, works, price))
}

/**
 * Reads at once all that planning these transfers needs, and gives their price. Token accounts are
 * named under both programs: nobody writes to those under the wrong one, so they raise no price.
 */
async function readAhead(context: BuildContext, transfers: readonly Transfer[]) {
  const { read, rentFor, account } = context
  const holders = transfers.flatMap(({ asset: { contract }, to }) =>
    [account, to].map(async (owner) => (contract ? associatedAccounts(owner, contract) : [owner])),
  )
  const written = (await Promise.all(holders)).flat()
  const named = transfers.flatMap(({ asset: { contract }, to }) => (contract ? [to, contract] : []))
  const [price] = await Promise.all([
    priceToWrite(context, written),
    read([account, ...named, ...written]),
    rentFor(0),
  ])
  return price
}

/** One transaction for each transfer. One of all the coin goes last. */
export async function buildTransfers(context: BuildContext, transfers: readonly Transfer[]) {
  const { read, account } = context
  const isRest = ({ asset, amount }: Transfer) => amount === 'all' && !asset.contract
  const [rest, ...more] = transfers.filter(isRest)
  if (more.length > 0) throw invalidParams('amount', 'can be all of the SOL only once.')
  const price = await readAhead(context, transfers)
  const sums = await Promise.all(
    transfers
      .filter((each) => !isRest(each))
      .map(async ({ asset, to, amount, tags }) => {
        const balance = await balanceOf(read, account, asset)
        return { asset, to, tags, balance, amount: amount === 'all' ? balance : amount }
      }),
  )
  const plans = await Promise.all(
    sums.map(async ({ asset, to, amount, tags }) => planTransfer(context, asset, to, amount, tags)),
  )
  for (const { asset, balance } of sums.filter(({ asset }) => asset.contract)) {
    const total = sums.reduce(
      (sum, each) => (each.asset.id === asset.id ? sum + each.amount : sum),
      0n,
    )
    if (total > balance)
      throw lacking(
        `The account holds ${formatAmount(balance, asset)}, and this takes ${formatAmount(total, asset)}.`,
      )
  }
  const last = rest ? [await withRest(context, nothing, rest.to, plans, price)] : []
  return drafted(context, [...plans, ...last], price)
}

/** Like `buildTransfers`, for a sender that will be funded first, so its balances do not matter. */
export async function buildUnfunded(context: BuildContext, transfers: readonly Transfer[]) {
  const price = await readAhead(context, transfers)
  const plans = await Promise.all(
    transfers.map(async ({ asset, to, amount, tags }) => {
      if (amount === 'all') throw new TypeError('An unfunded transfer names its amount')
      return planTransfer(context, asset, to, amount, tags)
    }),
  )
  return plans.map(({ works }) => draft(context.account, works, price))
}

export async function buildMaintenance(
  context: BuildContext,
  maintenance: Maintenance,
): Promise<string[]> {
  const plan = await planMaintenance(context, maintenance)
  const price = await readPrice(
    context,
    [plan],
    maintenance.act === 'drain' ? maintenance.to : undefined,
  )
  const whole =
    maintenance.act === 'drain' ? await withRest(context, plan, maintenance.to, [], price) : plan
  return drafted(context, [whole], price)
}
