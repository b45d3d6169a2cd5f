/** The one path to a signature that can move value, whoever asks for it. */
import type { Ask } from '@/lib/chains/request'
import { wholeIntent } from '../review/review'
import type { RulesFor } from './authority'
import type { GateDeps } from './deps'
import { assertMaySign } from './identify'
import { keepsLock, type NonceLock, nonceHolderOf, sequenced } from './nonces'
import { assertNoOverdraft } from './overdraft'
import { type PriceReading, readPrices } from './pricing'
import { readAhead } from './read-ahead'
import type { Admission, Order, Sender } from './request'
import { reserve } from './reserve'
import type { Signer } from './sign'
import { isOverdrawn } from './sponsorship'

/** Resolves once the request is signed or waits for the owner. `read` parses and decodes `ask`. */
export type Admit = (sender: Sender, read: () => Promise<Order>, ask?: Ask) => Promise<Admission>

export function createPipeline(
  deps: GateDeps,
  rulesFor: RulesFor,
  withNonceLock: NonceLock,
  signer: Signer,
): Admit {
  return async function admit(sender, read, ask) {
    const rules = rulesFor(sender.authority)

    // 1. Identify the caller, from what the browser reported, and check that it may sign.
    assertMaySign(deps, sender)
    const news = sender.account !== undefined && deps.freezes.news()
    if (news) await news

    // 2. Parse the request into the exact payload, fees included.
    // 3. Decode the payload into effects.
    // Callers' requests are read side by side. The wallet's own may name "all that is left", so
    // they are read with the address to themselves.
    const since = performance.now()
    const ahead = ask && readAhead(deps, sender, ask)
    const reading = sender.authority.kind === 'policy' ? read() : undefined
    const pricesOf = ({ steps }: Order, earlier?: PriceReading) =>
      readPrices(deps, sender, wholeIntent(steps), earlier)
    const pricing = reading?.then(async (order) => pricesOf(order, ahead && (await ahead)))
    pricing?.catch(() => {})

    const { order, decision, results } = await withNonceLock(nonceHolderOf(sender), async () => {
      const early = await reading
      const current = early && !isOverdrawn(deps, early) ? early : await read()
      const [{ order: ready, payloads }, prices] = await Promise.all([
        sequenced(deps, current, since),
        Promise.resolve(pricing).then((earlier) => pricesOf(current, earlier)),
        assertNoOverdraft(deps, current),
      ])

      // 4. Decide: allow, review or deny.
      // 5. Reserve the amounts, in one durable write with that decision and the freeze check.
      const { order, decision, entries } = await reserve(
        deps,
        ready,
        payloads,
        rules.approve,
        prices,
      )
      if (!entries) return { order, decision }

      // 6. Sign in the key worker.
      // 7. Record and broadcast. The ledger's tracker then follows the outcome.
      const results = signer.finish(order.key, entries)
      rules.onReserved?.(order, results)
      if (keepsLock(order)) await results
      return { order, decision, results }
    })
    await results
    return results ? { results } : rules.decline(order, decision)
  }
}
