/** Which prices a request involves, and which of those its decision rests on. */
import type { Asset } from '@/lib/base/asset/asset'
import type { Effect, Intent } from '@/lib/chains/effects/effect'
import { stakesOf } from '@/lib/chains/effects/stakes'
import type { Limits } from '../policy/budget'
import { countedByPrice } from '../policy/standing'

const swapsIn = (effects: readonly Effect[]) => effects.filter((effect) => effect.kind === 'swap')

const chargedIn = ({ effects }: Intent) => stakesOf(effects).map(({ asset }) => asset)

/** USDC that leaves is one dollar whatever its feed says, so it costs no call. */
const floats = ({ name }: Asset) => name !== 'USDC'

export function assetsIn(intent: Intent): Asset[] {
  const { effects, fee } = intent
  return [
    ...chargedIn(intent),
    ...effects.flatMap((effect) => ('asset' in effect && effect.asset) || []),
    ...swapsIn(effects).flatMap(({ returns, through }) => [returns.asset, ...through]),
    ...(fee ? [fee.asset] : []),
  ]
}

/** `limits` are those of the agent and of all above it. A decision sees no other price but USDC's. */
export function pricesNeeded(intent: Intent, limits: readonly Limits[]): Asset[] {
  const swapped = swapsIn(intent.effects)
    .filter(({ venue }) => venue !== 'weth')
    .flatMap(({ asset, through, returns }) => [
      ...[asset, ...through].filter(floats),
      returns.asset,
    ])
  return [...swapped, ...countedByPrice(intent, limits)]
}
