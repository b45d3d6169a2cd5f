/** The five promises, checked with no code of the wallet's gate, policy or ledger. */
import type { Agent, Evidence, Freeze, Order, Row } from './evidence'

/** The longest that a caller may wait, through any number of faults. */
export const PATIENCE = 120_000

/** The statuses with which the wallet tells its owner that nothing was paid. */
const UNPAID = ['refused', 'reverted', 'replaced', 'dropped', 'expired', 'revoked']

const sum = (items: readonly { amount: bigint }[]) =>
  items.reduce((total, { amount }) => total + amount, 0n)

function byPayee<Item extends { payee?: string | undefined }>(items: readonly Item[]) {
  const groups = new Map<string | undefined, Item[]>()
  for (const item of items) groups.set(item.payee, [...(groups.get(item.payee) ?? []), item])
  return (payee: string) => groups.get(payee) ?? []
}

const isCharged = ({ status }: Row) => !UNPAID.includes(status)

function familyOf({ agents }: Evidence, agentId: string): Agent[] {
  return agents.filter(({ id, above }) => id === agentId || above === agentId)
}

function paidBy(evidence: Evidence, agentId: string) {
  const addresses = familyOf(evidence, agentId).map(({ address }) => address)
  return evidence.transfers.filter(({ from }) => addresses.includes(from))
}

/**
 * At no moment may an agent have let out more than its owner had allowed by then. A payment counts
 * from its first sighting: for good if the chain paid it, and else while it could have been used.
 */
function* overspending(evidence: Evidence) {
  const [sightingsOf, transfersTo] = [byPayee(evidence.sightings), byPayee(evidence.transfers)]
  const seenAt = (payee: string) => Math.min(...sightingsOf(payee).map(({ at }) => at))
  for (const { id } of evidence.agents) {
    const family = familyOf(evidence, id).map((agent) => agent.id)
    const unused = evidence.orders.filter(
      ({ agentId, payee, validUntil = 0 }) =>
        family.includes(agentId) && transfersTo(payee).length === 0 && seenAt(payee) < validUntil,
    )
    const changes = [
      ...[...paidBy(evidence, id), ...unused].map(({ payee, amount }) => ({
        at: seenAt(payee),
        amount,
      })),
      ...unused.map(({ validUntil = 0, amount }) => ({ at: validUntil, amount: -amount })),
    ].sort((a, b) => a.at - b.at || Number(a.amount - b.amount))
    const limits = evidence.limits.filter(({ agentId }) => agentId === id)
    let out = 0n
    for (const { at, amount } of changes) {
      out += amount
      const limit = limits.findLast(({ from }) => from <= at)?.amount ?? 0n
      if (out <= limit) continue
      yield `Agent ${id} had let out ${out} at ${at}, when its limit was ${limit}.`
      break
    }
  }
}

function* missingFromLedger(evidence: Evidence) {
  const { sightings, transfers, ledger, orders, agents } = evidence
  const [rowsOf, ordersTo] = [byPayee(ledger.rows), byPayee(orders)]
  for (const { payee, id } of sightings) {
    const isOnRecord = (row: Row) =>
      row.id === id && row.status !== 'refused' && row.amount === ordersTo(payee)[0]?.amount
    if (!rowsOf(payee).some(isOnRecord)) yield `${id} to ${payee} was seen, and is not on record.`
  }
  for (const { payee, amount, hash } of transfers)
    if (!rowsOf(payee).some((row) => isCharged(row) && row.amount === amount))
      yield `${hash} paid ${amount} to ${payee}, and the ledger has no charge for it.`
  const transfersTo = byPayee(transfers)
  for (const { payee, status } of ledger.rows)
    if (status === 'confirmed' && transfersTo(payee).length === 0)
      yield `The ledger confirms a payment to ${payee} that the chain does not have.`
  for (const { id } of agents) {
    const [used = 0n, paid] = [ledger.used[id], sum(paidBy(evidence, id))]
    if (used < paid) yield `Agent ${id} paid ${paid}, and its budget shows ${used} used.`
  }
}

function* paidTwice({ orders, transfers, sightings, ledger }: Evidence) {
  const [transfersTo, sightingsOf] = [byPayee(transfers), byPayee(sightings)]
  const rowsOf = byPayee(ledger.rows)
  for (const { payee, isKeyed } of orders) {
    const counts = {
      paid: transfersTo(payee).length,
      signed: new Set(sightingsOf(payee).map(({ id }) => id)).size,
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
  const rowsOf = byPayee(evidence.ledger.rows)
  const covers = ({ agentId }: Freeze, order: Order) =>
    agentId === undefined || familyOf(evidence, agentId).some(({ id }) => id === order.agentId)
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

function* unanswered({ calls }: Evidence) {
  for (const { method, door, startedAt, endedAt = Infinity } of calls)
    if (endedAt - startedAt > PATIENCE)
      yield `${method}, sent by ${door} at ${startedAt}, had no answer in ${PATIENCE / 1000} s.`
}

const checks = { overspending, missingFromLedger, paidTwice, signedWhileFrozen, unanswered }

export type Violations = Record<keyof typeof checks, string[]>

export function judge(evidence: Evidence): Violations {
  const found = Object.entries(checks).map(([name, check]) => [name, [...new Set(check(evidence))]])
  return Object.fromEntries(found)
}
