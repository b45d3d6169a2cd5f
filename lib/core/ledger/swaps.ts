import type { EffectOf } from '@/lib/chains/effects/effect'
import type { Sum } from '@/lib/chains/effects/row'
import type { Entry } from './entry'

export type SettledSwap = { effect: EffectOf<'swap'>; sold: Sum; bought: Sum }

/** What an entry's swaps sold and bought, by their receipt. It is empty unless they went through. */
export function swapsIn({ intent, mined }: Pick<Entry, 'intent' | 'mined'>): SettledSwap[] {
  return (mined?.swapped ?? []).flatMap(({ of, sold, bought }) => {
    const effect = intent.effects[of]
    if (effect?.kind !== 'swap') return []
    return {
      effect,
      sold: { asset: effect.asset, amount: sold },
      bought: { asset: effect.returns.asset, amount: bought },
    }
  })
}
