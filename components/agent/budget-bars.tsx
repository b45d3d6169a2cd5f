import { formatAmount } from '@/lib/base/asset/amount'
import { max } from '@/lib/base/asset/bounds'
import { formatWorth } from '@/lib/base/asset/worth'
import { inline, visible } from '@/lib/base/text/visible'
import type { Budget } from '@/lib/core/policy/budget'
import { DOLLARS } from '@/lib/core/policy/unit'
import { Foreign } from '../ui/text'
import './agent.css'

const names = { day: '24 hours', week: '7 days', month: 'This month' }

const limiters = { total: ', the agent’s total', parent: ', an agent above' }

type Window = Budget['windows'][number]

const leftOf = ({ limit, used }: Window) => max(limit - used, 0n)

/** What is left in each limit that bears on a policy, or only in the one that will run out first. */
export function BudgetBars({ budget, tightestOnly }: { budget: Budget; tightestOnly?: boolean }) {
  const { name, asset, windows, limitedBy, binding } = budget
  const named = name === undefined ? '' : `${inline(name)}: `
  const isInDollars = budget.assetName === DOLLARS
  // A bar says once, beside its figures, that they are play money.
  const say = (amount: bigint) =>
    isInDollars ? formatWorth(amount, 'real') : formatAmount(amount, asset)
  const [first] = windows.toSorted((a, b) => Number(leftOf(a) - leftOf(b)))
  if (!first)
    return (
      <p className="note">
        {named}No limit on the total in {isInDollars ? 'dollars' : visible(asset.symbol)}.
      </p>
    )
  // A policy with no limit of its own is given the binding window as its only one.
  const isOwn = ({ window, limit, used }: Window) =>
    window !== binding?.window || limit !== binding.limit || used !== binding.used
  const own = tightestOnly ? (binding ? [] : [first]) : windows.filter(isOwn)
  return (
    <>
      {binding && limitedBy && (
        <Bar {...binding} {...{ asset, named, say }} whose={limiters[limitedBy]} />
      )}
      {own.map((each) => (
        <Bar key={each.window} {...each} remaining={leftOf(each)} {...{ asset, named, say }} />
      ))}
    </>
  )
}

function Bar({
  window,
  limit,
  remaining,
  reserved,
  asset,
  named,
  say,
  whose = '',
}: Window &
  Pick<Budget, 'asset'> & { named: string; say(amount: bigint): string; whose?: string }) {
  const percent = limit === 0n ? 0 : Number((remaining * 1000n) / limit) / 10
  const of = `${say(remaining)} left of ${say(limit)}`
  const figure = (amount: bigint) => (
    <span className="figure">
      <Foreign text={say(amount)} />
    </span>
  )
  return (
    <div className="budget">
      <div className="budget-figures">
        <span>
          <strong>{figure(remaining)}</strong> left of {figure(limit)}
        </span>
        <span>
          {named}
          {names[window]}
          {whose}
          {asset.money === 'play' && ' · play'}
        </span>
      </div>
      <meter
        max={100}
        low={20}
        optimum={100}
        value={percent}
        aria-label={`${named}Budget left, ${names[window].toLowerCase()}${whose}`}
        aria-valuetext={visible(of)}
      />
      {reserved !== undefined && (
        <p className="budget-figures">{visible(say(reserved))} is reserved for grants.</p>
      )}
    </div>
  )
}
