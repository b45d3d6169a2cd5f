import type { Address } from 'viem'
import type { Signatures } from '@/lib/chains/effects/description'
import type { Effect } from '@/lib/chains/effects/effect'
import type { BareCall } from '../simulate'
import type { Setting } from './erc7730'
import { describeBySignature } from './signature'

/** Adds words to a call that no decoder read. The registry leads: it says what each argument means. */
export async function withDescription(
  effects: Effect[],
  { data, value }: BareCall,
  setting: Setting,
  signatureOf: Signatures | undefined,
): Promise<Effect[]> {
  const [unread] = effects
  if (unread?.kind !== 'call' || !unread.selector) return effects
  const { describeByRegistry } = await import('./erc7730')
  const call = { to: unread.to as Address, data, value }
  const signature = signatureOf?.(unread.selector)
  const description =
    (await describeByRegistry(call, setting).catch(() => undefined)) ??
    (signature && describeBySignature(signature, data))
  return description ? effects.with(0, { ...unread, description }) : effects
}
