import type { Span, Spending } from '@/lib/api/owner/commands/activity'

export const spans: Record<Span, { label: string; limit: string; step: string }> = {
  daily: { label: 'Each day, last 30 days', limit: 'Daily budget', step: 'Day' },
  day: { label: 'Total, last 24 hours', limit: 'Daily budget', step: 'Hour from' },
  week: { label: 'Total, last 7 days', limit: 'Weekly budget', step: '24 hours from' },
  month: { label: 'Total, this month', limit: 'Monthly budget', step: 'Day' },
}

export type Column = {
  start: number
  label: string
  spent: bigint
  /** What counts against the limit: the step's own spending by day, or else the total so far. */
  counted: bigint
  /** Only the last column has any: what is held has no date. */
  held: bigint
  /** In dollars, and added up as `counted` is. */
  fees: bigint
}

export function columnsOf({ steps, held, fees, timeZone }: Spending, span: Span): Column[] {
  const date = { month: 'short', day: 'numeric' } as const
  const time = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const
  const parts = { daily: date, month: date, day: time, week: { ...date, ...time } }[span]
  const format = new Intl.DateTimeFormat('en', { ...parts, timeZone })
  let total = 0n
  let allFees = 0n
  return steps.map(({ start, spent }, index) => {
    const fee = fees?.steps[index] ?? 0n
    total += spent
    allFees += fee
    return {
      start,
      spent,
      label: format.format(start),
      counted: span === 'daily' ? spent : total,
      fees: span === 'daily' ? fee : allFees,
      held: index === steps.length - 1 ? held : 0n,
    }
  })
}

/** An amount as a share of the tallest thing drawn. Amounts may be far beyond what a float holds. */
export function scaleFor(columns: readonly Column[], limit = 0n): (amount: bigint) => number {
  const top = columns
    .map(({ counted, held, fees }) => counted + held + fees)
    .reduce((most: bigint, each: bigint) => (each > most ? each : most), limit)
  return (amount) => (top === 0n ? 0 : Number((amount * 10_000n) / top) / 10_000)
}
