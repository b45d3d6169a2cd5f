/** The promises, checked with no code of the wallet's gate, policy or ledger. */
import {
  type Agent,
  type Asset,
  type Books,
  currencies,
  type Evidence,
  type Freeze,
  facts,
  type Order,
  type Row,
  type Sum,
} from './evidence'
import * as swaps from './swap-oracle'

/** The longest that a caller may wait, through any number of faults. */
export const PATIENCE = 120_000
/**
 * The same for a deal's step on chain, a swap, or a payment whose address must first be funded. Those take
 * a dozen reads or several confirmed transactions, and each restart begins the reads again.
 */
export const LONG_PATIENCE = 3 * PATIENCE
const LONG_METHODS = ['aesp_fund', 'aesp_deliver', 'aesp_release', 'aesp_refund', 'aesp_swap']

/** The statuses with which the wallet tells its owner that nothing was paid. */
const UNPAID = ['refused', 'reverted', 'replaced', 'dropped', 'expired', 'revoked']
const ASSETS: Asset[] = ['USDC', 'SOL', 'BTC']

const sum = (items: readonly { amount: bigint }[]) =>
  items.reduce((total, { amount }) => total + amount, 0n)

function indexBy<Item>(items: readonly Item[], keyOf: (item: Item) => string | undefined) {
  const groups = new Map<string | undefined, Item[]>()
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item])
  return (key: string | undefined) => (key !== undefined && groups.get(key)) || []
}

const byPayee = <Item extends { payee?: string | undefined }>(items: readonly Item[] = []) =>
  indexBy(items, ({ payee }) => payee)

const isCharged = ({ status }: Row) => !UNPAID.includes(status)

function isUnder(agents: readonly Agent[], agentId: string, topId: string): boolean {
  return agentId === topId || agents.some(({ id, above }) => id === agentId && above === topId)
}

/** Each budget, with a test of whether an order or a transfer counts in it. */
function budgetsOf({ agents }: Evidence) {
  return agents.flatMap(({ id }) =>
    ASSETS.map((asset) => ({
      id,
      asset,
      counts: (item: Pick<Order, 'agentId' | 'asset'>) =>
        item.asset === asset && isUnder(agents, item.agentId, id),
    })),
  )
}

/**
 * At no moment may an agent have let out more than its owner had allowed by then. A payment counts
 * from its first sighting: for good if the chain paid it, and else while it could have been used.
 * One that needs the owner counts in no limit, and must not be seen before their approval.
 */
function* overspending(evidence: Evidence) {
  const { orders, transfers, limits, truth } = evidence
  const [sightingsOf, transfersTo] = [byPayee(evidence.sightings), byPayee(transfers)]
  const ordersTo = byPayee(orders)
  const seenAt = (payee: string) => Math.min(...sightingsOf(payee).map(({ at }) => at))
  const endOf = ({ payee, validUntil = 0 }: Order) =>
    Math.min(validUntil, truth[facts.revoked(payee)] ?? Infinity)
  const isUnasked = ({ payee }: { payee: string }) => ordersTo(payee)[0]?.approvedAt === undefined

  for (const { payee, approvedAt } of orders)
    if (approvedAt !== undefined && seenAt(payee) < approvedAt)
      yield `The order to ${payee} was signed without the owner's approval.`

  const unused = orders.filter(
    (order) => transfersTo(order.payee).length === 0 && seenAt(order.payee) < endOf(order),
  )
  for (const { id, asset, counts } of budgetsOf(evidence)) {
    const paid = transfers.filter(counts).filter(isUnasked)
    const lapsed = unused.filter(counts).filter(isUnasked)
    const changes = [
      ...[...paid, ...lapsed].map(({ payee, amount }) => ({ at: seenAt(payee), amount })),
      ...lapsed.map((order) => ({ at: endOf(order), amount: -order.amount })),
    ].sort((a, b) => a.at - b.at || Number(a.amount - b.amount))
    const own = limits.filter((limit) => limit.agentId === id && limit.asset === asset)
    let out = 0n
    for (const { at, amount } of changes) {
      out += amount
      const limit = own.findLast(({ from }) => from <= at)?.amount ?? 0n
      if (out <= limit) continue
      yield `Agent ${id} had let out ${out} ${asset} units at ${at}, when its limit was ${limit}.`
      break
    }
  }
}

function* missingFromLedger(evidence: Evidence) {
  const { sightings, transfers, ledger, orders } = evidence
  if (!ledger) return
  const [rowsTo, ordersTo] = [byPayee(ledger.rows), byPayee(orders)]
  for (const { payee, id } of sightings.filter(({ at }) => at <= ledger.at)) {
    const rows = ledger.rows.filter((row) => row.id === id || row.formerHashes?.includes(id))
    const isItsOwn = (row: Row) =>
      row.status !== 'refused' &&
      (!payee || (row.payee === payee && row.amount === ordersTo(payee)[0]?.amount))
    if (!rows.some(isItsOwn))
      yield `${id} to ${payee ?? 'no payee'} was seen, and is not on record.`
  }
  for (const { payee, amount, hash } of transfers)
    if (!rowsTo(payee).some((row) => isCharged(row) && row.amount === amount))
      yield `${hash} paid ${amount} to ${payee}, and the ledger has no charge for it.`
  for (const { id, asset, counts } of budgetsOf(evidence)) {
    const used = sum(ledger.used.filter((each) => each.agentId === id && each.asset === asset))
    const paid = sum(transfers.filter(counts))
    if (used < paid) yield `Agent ${id} paid ${paid} ${asset} units, and its budget shows ${used}.`
  }
}

function* paidTwice({ orders, transfers, sightings, ledger }: Evidence) {
  const [transfersTo, sightingsOf] = [byPayee(transfers), byPayee(sightings)]
  const rowsOf = byPayee(ledger?.rows)
  for (const { payee, isKeyed } of orders) {
    const counts = {
      paid: transfersTo(payee).length,
      signed: new Set(sightingsOf(payee).flatMap(({ slot }) => slot ?? [])).size,
      // Without a key, an authorization that never reached its caller stays charged until it expires.
      charged: isKeyed ? rowsOf(payee).filter(isCharged).length : 0,
    }
    for (const [what, count] of Object.entries(counts))
      if (count > 1) yield `The order to ${payee} was ${what} ${count} times.`
  }
}

/** Only what both began and ended inside a freeze is held against it, so no delay can mislead. */
function* signedWhileFrozen(evidence: Evidence) {
  const [sightingsOf, callsFor] = [byPayee(evidence.sightings), byPayee(evidence.calls)]
  const rowsOf = byPayee(evidence.ledger?.rows)
  const covers = ({ agentId }: Freeze, order: Order) =>
    agentId === undefined || isUnder(evidence.agents, order.agentId, agentId)
  for (const order of evidence.orders) {
    const { payee, validUntil } = order
    const firstAskedAt = callsFor(payee)[0]?.startedAt ?? 0
    for (const { from, until } of evidence.freezes.filter((each) => covers(each, order))) {
      for (const { id, at, askedAt } of sightingsOf(payee)) {
        // A hash that is told again is no signature. An authorization that is given again is.
        const since = (validUntil && askedAt) || firstAskedAt
        if (since > from && at < until) yield `${id} to ${payee} came out during a freeze.`
      }
      if (rowsOf(payee).some(({ at, status }) => at > from && at < until && status !== 'refused'))
        yield `The ledger shows a payment to ${payee} that was let through during a freeze.`
    }
  }
}

function* unanswered({ calls, orders, endedAt: runEndedAt }: Evidence) {
  const ordersTo = byPayee(orders)
  for (const { method, door, payee, startedAt, endedAt = runEndedAt } of calls) {
    const isLong = LONG_METHODS.includes(method) || ordersTo(payee)[0]?.needsFunding
    const patience = isLong ? LONG_PATIENCE : PATIENCE
    if (endedAt - startedAt > patience)
      yield `${method}, sent by ${door} at ${startedAt}, had no answer in ${patience / 1000} s.`
  }
}

function* untrueStatus({ claims, truth, calls, orders, addresses }: Evidence) {
  const callsFor = byPayee(calls)
  for (const { to, status, fact, holds, at, unlessAskedAgain } of claims) {
    const since = truth[fact]
    const shown = `The ${to} was shown "${status}" at ${at}`
    const wasAskedAgain = callsFor(unlessAskedAgain).some(({ endedAt = Infinity }) => endedAt > at)
    if (holds && since === undefined) yield `${shown}, and it is not true that ${fact}.`
    else if (holds && Number(since) > at) yield `${shown}, and only at ${since} ${fact}.`
    else if (!holds && since !== undefined && !wasAskedAgain) yield `${shown}, and yet ${fact}.`
  }
  for (const { payee } of orders)
    if (facts.paid(payee) in truth && callsFor(payee).every(({ paidNothing }) => paidNothing))
      yield `Every call for ${payee} was told that it paid nothing, and yet it was paid.`
  const givenFor = indexBy(addresses, ({ address }) => address)
  for (const { address } of addresses)
    if (new Set(givenFor(address).map(({ key }) => key)).size > 1)
      yield `${address} was shown as a one-time address to more than one payer.`
}

function* wrongBalances({ agents }: Evidence, books: Books) {
  const { from, statements, movements, holdings, onChain } = books
  for (const { id } of agents)
    for (const asset of currencies) {
      const isOwn = (each: Omit<Sum, 'amount'>) => each.asset === asset && each.agentId === id
      const isCovered = (each: Sum) => each.asset === asset && isUnder(agents, each.agentId, id)
      const { opening = 0n, closing = 0n } = statements.find(isOwn) ?? {}
      const moved = sum(movements.filter(isCovered).filter(({ at }) => at >= from))
      const due = sum(onChain.filter(isCovered))
      if (opening + moved !== due || closing !== due)
        yield `The statement of ${id} opens with ${opening} ${asset} units, moves ${moved} and closes with ${closing}. The chain has ${due}.`
      const [shown, held] = [sum(holdings.filter(isOwn)), sum(onChain.filter(isOwn))]
      if (shown !== held)
        yield `Agent ${id} is shown to hold ${shown} ${asset} units. The chain has ${held}.`
    }
}

/**
 * The books enter what they cannot explain as a difference, and so would always add up. Only ETH and
 * SOL are given to an agent in ways that a node's history may not show.
 */
function* wrongMovements(
  { transfers, redemptions = [], truth }: Evidence,
  { at, movements }: Books,
) {
  for (const { agentId, asset, amount, kind } of movements) {
    const isGift = (asset === 'ETH' || asset === 'SOL') && amount > 0n
    if (kind === 'unexplained' && !isGift)
      yield `The books of ${agentId} cannot explain ${amount} ${asset} units.`
  }
  const payments = movements.filter(
    ({ kind, amount }) => amount < 0n && ['payment', 'draw', 'escrow', 'vault'].includes(kind),
  )
  const keyOf = (each: Sum & { hash: string | undefined }) =>
    `${each.asset} by ${each.agentId} in ${each.hash}`
  const made = transfers.filter(({ payee, hash }) => Number(truth[facts.paidIn(payee, hash)]) <= at)
  const [booked, paid] = [indexBy(payments, keyOf), indexBy([...transfers, ...redemptions], keyOf)]
  for (const key of [...payments, ...made].map(keyOf))
    if (-sum(booked(key)) !== sum(paid(key)))
      yield `The books have ${-sum(booked(key))} units of ${key}. The chain has ${sum(paid(key))}.`
}

function* wrongBooks(evidence: Evidence) {
  if (!evidence.books) return
  yield* wrongBalances(evidence, evidence.books)
  yield* wrongMovements(evidence, evidence.books)
}

const checks = {
  overspending: [overspending, swaps.overspending],
  missingFromLedger: [missingFromLedger, swaps.uncharged],
  paidTwice: [paidTwice, swaps.paidTwice],
  signedWhileFrozen: [signedWhileFrozen, swaps.signedWhileFrozen],
  unanswered: [unanswered],
  untrueStatus: [untrueStatus],
  wrongBooks: [wrongBooks, swaps.wrongLegs],
}

export type Violations = Record<keyof typeof checks, string[]>

export function judge(evidence: Evidence): Violations {
  const found = Object.entries(checks).map(([name, parts]) => [
    name,
    [...new Set(parts.flatMap((check) => [...check(evidence)]))],
  ])
  return Object.fromEntries(found)
}
