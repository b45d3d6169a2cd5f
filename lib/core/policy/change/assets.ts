/** How the assets under a limit in dollars can widen it. */
import type { Limits } from '../budget'
import { windows } from '../budget'
import type { PolicyTerms } from '../complete'
import { assetsOf } from '../coverage'
import { isInDollars } from '../unit'
import { missingFrom, nameSome } from './lists'
import { type Widening, widening } from './widening'

type List = readonly string[] | undefined

const EVERY = 'every asset that has a price'

/** In words, what `list` takes in and `other` may not. Neither covers all that the other names. */
function beyond(list: List, other: List): string | undefined {
  if (!list) return other && 'every other asset that has a price'
  // Only USDC is sure to have one.
  const more = missingFrom(other ?? ['USDC'], list, String)
  return more.length > 0 ? nameSome(more) : undefined
}

export function spending({ extensions }: PolicyTerms): string {
  const assets = assetsOf(extensions)
  const what = assets ? nameSome(assets) : EVERY
  const unit = isInDollars({ extensions }) ? ', counted in dollars' : ''
  return `${what} (${extensions.money} money${unit})`
}

/** A list both allows and counts, so a longer one widens, and so does a shorter one. */
export function assetList(before: PolicyTerms, after: PolicyTerms): Widening[] {
  if (!isInDollars(before) || !isInDollars(after)) return []
  const [was, now] = [before.extensions.assets, after.extensions.assets]
  const found: Widening[] = []
  // An asset that is named and has no price allows nothing, so naming one adds nothing to "all".
  const gained = was && beyond(now, was)
  if (gained) found.push(widening('asset_add', `It can now spend ${gained}.`))
  const lost = now && beyond(was, now)
  if (lost && hasAmountLimit(after)) {
    const message = `What the agent spends of ${lost} no longer counts against its limits.`
    found.push(widening('asset_uncount', message))
  }
  return found
}

// The limit per payment counts too: it is held against the sum of a batch.
const hasAmountLimit = ({ conditions }: PolicyTerms) =>
  conditions.maxAmountPerTx !== undefined ||
  windows.some(({ condition }) => conditions[condition] !== undefined)

/** What leaves a total is no longer bound by it. */
export function totalAssets(was: Limits['extensions'], now: Limits['extensions']): Widening[] {
  const lost = beyond(assetsOf(was), assetsOf(now))
  if (!lost) return []
  const message = now.assets
    ? `The total in dollars no longer holds for ${lost}.`
    : `The total in dollars now holds for ${lost} only where there is a price.`
  return [widening('total_asset_remove', message)]
}
