import { formatAmount } from '@/lib/asset/amount'
import type { Effect, Intent } from '@/lib/intent/effect'
import { shortAddress } from '@/lib/text/visible'

/** A move in words that cannot be taken for a payment. */
export function moveSentence(
  [effect]: readonly Effect[],
  { pocket, isHomeward }: NonNullable<Intent['move']>,
): string | undefined {
  if (effect?.kind !== 'transfer' && effect?.kind !== 'authorization') return undefined
  const verb = effect.kind === 'transfer' ? 'Move' : 'Prepare to move'
  const kind = pocket.slot === 'basic' ? 'separate' : 'one-time'
  const way = `${isHomeward ? 'back from' : 'to'} its ${kind} address ${shortAddress(pocket.address)}`
  return `${verb} ${formatAmount(effect.amount, effect.asset)} ${way}`
}
