import type { Asset } from '@/lib/base/asset/asset'
import { type Effect, type Intent, rowOf } from '@/lib/chains/effects/effect'
import { stakesOf } from '@/lib/chains/effects/stakes'
import type { Threshold } from './enrolled'

const isMeasurable = (effect: Effect) => rowOf(effect).isMeasurable?.(effect)

/** The name that a threshold on this asset goes by. */
export const thresholdName = ({ name, id }: Asset): string => name ?? id

/** Sums over the whole request, so that splitting a payment into a batch gains nothing. */
export function isAboveThreshold(
  thresholds: readonly Threshold[],
  { money, effects, fee }: Pick<Intent, 'money' | 'effects' | 'fee'>,
): boolean {
  const inForce = thresholds.filter((threshold) => threshold.money === money)
  if (inForce.length > 0 && !effects.every(isMeasurable)) return true
  const sums = [...stakesOf(effects), fee].filter((sum) => sum !== undefined)
  return inForce.some(
    (threshold) =>
      sums
        .filter(({ asset }) => [thresholdName(asset), asset.wraps?.name].includes(threshold.asset))
        .reduce((total, { amount }) => total + amount, 0n) > threshold.amount,
  )
}
