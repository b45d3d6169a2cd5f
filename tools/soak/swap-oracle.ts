/** The promises again, for the agent that swaps. Its dollars come from the chain and its feed alone. */
import { max } from '@/lib/base/asset/bounds'
import type { Evidence, Leg, Swap, Trading } from './evidence'

const WEI = 10n ** 18n

const sum = (amounts: readonly bigint[]) => amounts.reduce((total, amount) => total + amount, 0n)
const isSame = (a: Leg, b: Leg) => a.asset === b.asset && a.amount === b.amount
const orderFor = ({ orders }: Trading, leg: Leg) => orders.find(({ sold }) => isSame(sold, leg))

const dollarsOf = ({ asset, amount }: Leg, etherPrice: bigint) =>
  asset === 'USDC' ? amount : (amount * etherPrice) / WEI

/** The least that it may count for: at the price that stood when it was ordered. */
const leastFor = (trading: Trading, leg: Leg) =>
  dollarsOf(leg, (orderFor(trading, leg) ?? trading).etherPrice)

/** The most for all orders. WETH is sold by an approval, which counts at its highest price while it lives. */
function mostFor(trading: Trading): bigint {
  const prices = [...trading.orders, trading].map(({ etherPrice }) => etherPrice)
  const highestSince = (at: number) => prices.slice(at).reduce(max)
  return sum(
    trading.orders.map(({ sold, etherPrice }, at) =>
      dollarsOf(sold, sold.asset === 'WETH' ? highestSince(at) : etherPrice),
    ),
  )
}

const inWords = ({ amount, asset }: Leg) => `${amount} ${asset} units`

/** When a node first saw it, or else when it was mined. */
const seenAt = ({ sightings }: Evidence, { hash, at }: Swap) =>
  sightings.find(({ id }) => id === hash)?.at ?? at

/** An approval that is left over counts too, against the last limit. */
export function* overspending(evidence: Evidence) {
  const { trading } = evidence
  if (!trading) return
  const { swaps, limits, approved } = trading
  const changes = [
    ...swaps.map((swap) => ({ at: seenAt(evidence, swap), legs: [swap.sold] })),
    { at: Number.MAX_SAFE_INTEGER, legs: approved },
  ].sort((a, b) => a.at - b.at)
  let out = 0n
  for (const { at, legs } of changes) {
    out += sum(legs.map((leg) => leastFor(trading, leg)))
    const limit = limits.findLast(({ from }) => from <= at)?.amount ?? 0n
    if (out <= limit) continue
    yield `The trader had let out ${out} millionths of a dollar, when its limit was ${limit}.`
    return
  }
}

function usedBy({ agentId }: Trading, { used }: NonNullable<Evidence['ledger']>): bigint {
  return used.find((each) => each.agentId === agentId && each.asset === 'USD')?.amount ?? 0n
}

export function* uncharged({ trading, ledger }: Evidence) {
  if (!trading || !ledger) return
  const legs = [...trading.swaps.map(({ sold }) => sold), ...trading.approved]
  const out = sum(legs.map((leg) => leastFor(trading, leg)))
  const used = usedBy(trading, ledger)
  if (used < out)
    yield `The trader sold or approved ${out} millionths of a dollar, and its budget shows ${used}.`
}

/** An order's approval and its swap must make one charge between them. */
export function* paidTwice({ trading, ledger }: Evidence) {
  if (!trading) return
  const { orders, swaps } = trading
  for (const { sold } of swaps) {
    const count = swaps.filter((swap) => isSame(swap.sold, sold)).length
    const asked = orders.filter((order) => isSame(order.sold, sold)).length
    if (count > asked) yield `${inWords(sold)} were sold ${count} times, and ordered ${asked}.`
  }
  const ordered = mostFor(trading)
  const used = ledger ? usedBy(trading, ledger) : 0n
  if (used > ordered)
    yield `The trader ordered ${ordered} millionths of a dollar, and its budget shows ${used}.`
}

/** It is frozen only when all are. */
export function* signedWhileFrozen(evidence: Evidence) {
  const { trading, freezes } = evidence
  for (const swap of trading?.swaps ?? []) {
    const { askedAt = 0 } = (trading && orderFor(trading, swap.sold)) ?? {}
    for (const { agentId, from, until } of freezes)
      if (agentId === undefined && askedAt > from && seenAt(evidence, swap) < until)
        yield `The swap ${swap.hash} came out during a freeze.`
  }
}

export function* wrongLegs({ trading, books }: Evidence) {
  if (!trading || !books) return
  const booked = books.movements.filter(
    ({ agentId, kind }) => agentId === trading.agentId && kind === 'swap',
  )
  const made = trading.swaps.filter(({ at }) => at <= books.at)
  const listed = (legs: readonly { asset: string; amount: bigint }[]) =>
    legs
      .map(({ amount, asset }) => `${amount} ${asset}`)
      .sort()
      .join(' and ') || 'nothing'
  for (const { hash } of [...booked, ...made]) {
    const shown = listed(booked.filter((movement) => movement.hash === hash))
    const due = listed(
      trading.swaps
        .filter((swap) => swap.hash === hash)
        .flatMap(({ sold, bought }) => [{ ...sold, amount: -sold.amount }, bought]),
    )
    if (shown !== due) yield `The books have ${shown} for the swap ${hash}. The chain has ${due}.`
  }
}
