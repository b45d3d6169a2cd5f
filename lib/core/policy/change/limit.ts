import { isAssetName } from '@/lib/base/asset/asset'
import { DOLLARS } from '../unit'
import { DOLLAR_WORD, formatLimit, unitsOf } from '../worst-case'
import { type Widening, widening } from './widening'

type Limit = string | number

export const isAbove = (a: Limit, b: Limit) => unitsOf(a) > unitsOf(b)

export const unitName = (asset: string) =>
  asset === DOLLARS ? DOLLAR_WORD : isAssetName(asset) ? asset : 'tokens'

/** An absent limit does not restrict. */
export function raisedLimit(
  name: string,
  unit: string,
  before: Limit | undefined,
  after: Limit | undefined,
): Widening[] {
  if (before === undefined || (after !== undefined && !isAbove(after, before))) return []
  const was = formatLimit(before, unit)
  const fate =
    after === undefined
      ? `of ${was} is removed`
      : `rises from ${was} to ${formatLimit(after, unit)}`
  return [widening('budget_increase', `The ${name} ${fate}.`)]
}
