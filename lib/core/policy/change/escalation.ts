import { isAssetName } from '@/lib/base/asset/asset'
import { assetsOf } from '../coverage'
import { escalationOf } from '../decide'
import type { Policy } from '../policy'
import { type Widening, widening } from './widening'

type Topic = (policy: Policy) => boolean

/**
 * A parent agent can approve what a child's policies stop, so handing it the say is a widening.
 * That depends on all the policies together: removing one that asks the owner can do it, and so
 * can ending it sooner. Going from `block` to `ask_human` is none, since the owner still decides.
 */
export function parentApproval(before: readonly Policy[], after: readonly Policy[]): Widening[] {
  if (!after.some((policy) => policy.parentAgentId && policy.escalation === 'ask_parent_agent'))
    return []
  const both = [...before, ...after]
  // Who has the say changes only when a policy expires.
  const instants = [
    ...new Set([0, ...both.map(({ expiresAt }) => Date.parse(expiresAt ?? '') || 0)]),
  ]
  const tried = new Set<string>()
  const gainsSay = topicsOf(both).some((topic) => {
    // Most topics pick the same policies as another.
    const picked = both.map(topic).join()
    if (tried.has(picked)) return false
    tried.add(picked)
    const [was, now] = [speakers(before, topic), speakers(after, topic)]
    return instants.some((at) => asksParent(now, at) && !asksParent(was, at))
  })
  const message =
    'The parent agent can now approve, up to its own limits, requests that went to you or were refused.'
  return gainsSay ? [widening('parent_approval', message)] : []
}

/** Every way in which a request can pick the policies that speak of it. */
function topicsOf(policies: readonly Policy[]): Topic[] {
  const lists = new Map(
    policies.map((policy) => {
      const assets = assetsOf(policy.extensions)
      return [policy, assets && new Set<string | undefined>(assets)]
    }),
  )
  const assets = [...new Set(policies.flatMap(({ extensions }) => assetsOf(extensions) ?? []))]
  // One asset can be named by one policy and given by id in another.
  const names = [undefined, ...assets.filter(isAssetName)]
  const ids = [undefined, ...assets.filter((asset) => !isAssetName(asset))]
  const pricings = [...lists.values()].includes(undefined) ? [true, false] : [false]
  const kinds = names.flatMap((name) =>
    ids.flatMap((id) => pricings.map((isPriced) => ({ name, id, isPriced }))),
  )
  return ['real', 'play'].flatMap((money): Topic[] => [
    ({ extensions }) => extensions.money === money,
    ...kinds.map(
      ({ name, id, isPriced }): Topic =>
        (policy) => {
          const list = lists.get(policy)
          const isCovered = list ? list.has(name) || list.has(id) : isPriced
          return policy.extensions.money === money && isCovered
        },
    ),
  ])
}

function speakers(policies: readonly Policy[], topic: Topic): readonly Policy[] {
  return policies.some(topic) ? policies.filter(topic) : policies
}

function asksParent(policies: readonly Policy[], at: number): boolean {
  return escalationOf(policies, at) === 'ask_parent_agent'
}
