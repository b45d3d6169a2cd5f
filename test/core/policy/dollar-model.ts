/**
 * Budgets in dollars once more, as plainly as they can be put: every unit that was spent is kept
 * with its own date and price. It shares no code with the engine.
 */
const DAY = 86_400_000
const lengths = { maxAmountPerDay: DAY, maxAmountPerWeek: 7 * DAY }

const isOwn = (policy) => policy?.extensions.budget === 'own'
const speaksOf = ({ asset, assets }, name) =>
  asset === 'USD' ? (assets?.includes(name) ?? true) : asset === name

/** A charge has `held` units at `price`, and `spent` ones, each `{ at, price }`. No price is undefined. */
function worthOf({ asset, held, price, isLive, spent }, market, since) {
  const heldAt = isLive ? Math.max(price ?? 0, market[asset]) : (price ?? market[asset])
  return spent
    .filter(({ at }) => at > since)
    .reduce((sum, unit) => sum + (unit.price ?? market[asset]), held * heldAt)
}

export function usedBy(unit, charges, market, since) {
  return charges
    .filter(({ asset, isOutside }) => !isOutside && speaksOf(unit, asset))
    .map((charge) =>
      unit.asset === 'USD'
        ? worthOf(charge, market, since)
        : charge.held + charge.spent.filter(({ at }) => at > since).length,
    )
    .reduce((sum, each) => sum + each, 0)
}

function failures(limits, unit, charges, { sums, isStale }, market, now) {
  const own = sums.filter(({ asset }) => speaksOf(unit, asset))
  const inDollars = unit.asset === 'USD'
  if (inDollars && isStale && own.some(({ asset }) => asset !== 'USDC')) return ['noPrice']
  const asked = own.reduce(
    (all, { asset, amount }) => all + amount * (inDollars ? market[asset] : 1),
    0,
  )
  const over = Object.keys(lengths).filter(
    (rule) => asked + usedBy(unit, charges, market, now - lengths[rule]) > limits[rule],
  )
  return asked > limits.maxAmountPerTx ? ['maxAmountPerTx', ...over] : over
}

/** For each of the request's sums: the policy that it is charged to, and what stops it, if anything. */
export function dollarModel({ policies, totals }, request, charges, market, now) {
  return request.sums.map(({ asset }) => {
    const tried = policies
      .filter(({ extensions }) => speaksOf(extensions, asset))
      .map((policy) => {
        const counted = charges.filter(({ under }) =>
          isOwn(policy) ? under === policy.id : !isOwn(policies.find(({ id }) => id === under)),
        )
        const rules = failures(policy.conditions, policy.extensions, counted, request, market, now)
        return { id: policy.id, rules }
      })
    if (tried.length === 0) return { under: null, rules: ['noPolicy'] }
    const passing = tried.find(({ rules }) => rules.length === 0)
    const excess = totals
      .filter((total) => speaksOf(total, asset))
      .flatMap((total) => failures(total, total, charges, request, market, now))
    const misses = passing ? [] : tried.flatMap(({ rules }) => rules)
    return { under: (passing ?? tried[0]).id, rules: [...misses, ...excess] }
  })
}
