import { addressKey } from '@/lib/base/asset/address'
import { inline } from '@/lib/base/text/visible'
import { windows } from '../budget'
import { feeCapFor, type Guards, isSameAsset, sponsorCapFor } from '../guards'
import { totalAssets } from './assets'
import { raisedLimit, unitName } from './limit'
import { missingFrom, nameSome } from './lists'
import { type Widening, widening } from './widening'

export function guardWidenings(before: Guards, after: Guards): Widening[] {
  return [totals, fees, sponsoredFees, pace, blockList, rejections, batches].flatMap((compare) =>
    compare(before, after),
  )
}

function totals({ totals: before = [] }: Guards, { totals: after = [] }: Guards): Widening[] {
  return before.flatMap((was) => {
    const now = after.find((each) => isSameAsset(each, was))
    const symbol = unitName(was.asset)
    const raised = windows.flatMap(({ condition, adjective }) =>
      raisedLimit(`${adjective} total`, symbol, was[condition], now?.[condition]),
    )
    if (now) raised.push(...totalAssets(was, now))
    const keepsMonth = was.maxAmountPerMonth !== undefined && now?.maxAmountPerMonth !== undefined
    if (!keepsMonth || was.timeZone === now.timeZone) return raised
    const message = `The total’s time zone changes from ${was.timeZone} to ${now.timeZone}, which moves the start of its month.`
    return [...raised, widening('time_zone_change', message)]
  })
}

// A cap that is taken out falls back to the default, which may be higher or lower.
function fees(before: Guards, after: Guards): Widening[] {
  return Object.keys({ ...before.feeCaps, ...after.feeCaps }).flatMap((symbol) => {
    const [was, now] = [feeCapFor(before, symbol), feeCapFor(after, symbol)]
    return [
      ...raisedLimit('fee cap per request', inline(symbol), was.perTransaction, now.perTransaction),
      ...raisedLimit('fee cap per day', inline(symbol), was.perDay, now.perDay),
    ]
  })
}

function sponsoredFees(before: Guards, after: Guards): Widening[] {
  return Object.keys(after.sponsoredFees ?? {}).flatMap((symbol) => {
    const [was = 0, now = 0] = [sponsorCapFor(before, symbol), sponsorCapFor(after, symbol)]
    return raisedLimit('daily cap on fees that your account pays', inline(symbol), was, now)
  })
}

function pace({ maxPaymentsPerMinute: was }: Guards, { maxPaymentsPerMinute: now }: Guards) {
  return raisedLimit('cap on payments', 'a minute', was, now)
}

function blockList(before: Guards, after: Guards): Widening[] {
  const freed = missingFrom(after.blockList, before.blockList, addressKey)
  if (freed.length === 0) return []
  return [widening('block_list_remove', `The block list loses ${nameSome(freed)}.`)]
}

function batches(before: Guards, after: Guards): Widening[] {
  if (before.atomicBatches || !after.atomicBatches) return []
  const message =
    'Batches become all or none. The first on each network upgrades the agent’s account to MetaMask’s smart account, for good.'
  return [widening('atomic_batches', message)]
}

function rejections(
  { freezeAfterRejections: was }: Guards,
  { freezeAfterRejections: now }: Guards,
): Widening[] {
  if (now <= was) return []
  const message = `The agent is frozen after ${now} rejections in an hour, up from ${was}.`
  return [widening('rejection_limit_raise', message)]
}
