import { chargeOf } from '@/lib/chains/effects/effect'
import { caution, danger, type Warning } from '@/lib/chains/effects/row'
import { type Review, wholeIntent } from '@/lib/core/review/review'

/**
 * A review's warnings, led by what the latest simulation says of a call that Reins cannot read.
 * That one is worked out when it is shown, so that it can take no part in a decision.
 */
export function warningsShown({ subject, warnings }: Review): Warning[] {
  if (subject.kind !== 'signing') return warnings
  const { simulation } = subject
  const calls = wholeIntent(subject.steps).effects.filter(({ kind }) => kind === 'call')
  if (calls.length === 0 || simulation?.outcome === 'reverts') return warnings
  if (!simulation) return calls.some(chargeOf) ? [...warnings, unseen] : warnings

  const { changes } = simulation
  const arrivals = changes.filter(({ amount }) => amount > 0n)
  if (!changes.some(({ amount }) => amount < 0n)) return warnings
  if (arrivals.length === 0) return [nothing, ...warnings]
  // Any contract can report a transfer of a token of its own.
  return arrivals.some(({ asset }) => asset.listed) ? warnings : [...warnings, unlisted]
}

const nothing = danger('In a simulation, money leaves this account and nothing comes back.')
const unlisted = caution(
  'In a simulation, money leaves this account, and all that comes back is a token that you have not listed. It may be worth nothing.',
)
const unseen = caution(
  'Money leaves with this call, and the node could not simulate it. It may be that nothing comes back.',
)
