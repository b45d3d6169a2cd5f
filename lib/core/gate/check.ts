import type { Effect, Intent } from '@/lib/chains/effects/effect'
import { chainName, type Network } from '@/lib/chains/network'
import type { Ask, Payload } from '@/lib/chains/request'
import type { Decision } from '@/lib/core/policy/decision'
import { wholeIntent } from '@/lib/core/review/review'
import type { Site } from '@/lib/core/sites/site'
import type { GateDeps } from './deps'
import { withRelief } from './explain'
import { assertMaySign } from './identify'
import { judgedWithPrices, withJudge } from './judge'
import { stamped } from './pricing'
import { readOrder } from './read'
import { fromCaller, senderOf } from './request'

/** `payloads` is absent for a denied request that could not be prepared. */
export type Checked = { intent: Intent; decision: Decision; payloads?: Payload[] }

function identified(deps: GateDeps, site: Site, ask: Ask) {
  const sender = senderOf({ ...fromCaller(site), key: 'check', ask })
  assertMaySign(deps, sender)
  return sender
}

/** Steps 1 to 4 alone. Nothing is reserved, signed, queued or recorded. */
export async function checkRequest(deps: GateDeps, site: Site, ask: Ask): Promise<Checked> {
  const sender = identified(deps, site, ask)

  async function judge(asked: Intent): Promise<Checked> {
    const { decision, quotes } = await judgedWithPrices(deps, sender, asked)
    const intent = stamped(deps, asked, quotes)
    if (decision.verdict === 'allow') return { intent, decision }
    const findings = await withRelief(deps, site.accountId, intent, decision.findings)
    return { intent, decision: { ...decision, findings } }
  }

  let unprepared: Checked | undefined
  try {
    const order = await readOrder(deps, sender, ask, async (intent) => {
      unprepared = await judge(intent)
    })
    const veto = (await deps.vetoes.against(order))?.()
    if (veto) throw veto
    const payloads = order.steps.map(({ payload }) => payload)
    return { ...(await judge(wholeIntent(order.steps))), payloads }
  } catch (error) {
    if (unprepared?.decision.verdict === 'deny') return unprepared
    throw error
  }
}

/** Step 4 alone, for each of several effects as if it were the only one. It reads what it needs once. */
export function checkEach(
  deps: GateDeps,
  site: Site,
  { chainId, money }: Network,
  effects: Effect[],
): Promise<Decision[]> {
  const sender = identified(deps, site, { kind: 'transfers', chainId, transfers: [] })
  const all = { chain: chainName(chainId), money, effects }
  return withJudge(deps, sender, all, (judge, prices) =>
    effects.map((effect) => judge({ ...all, prices, effects: [effect] })),
  )
}
