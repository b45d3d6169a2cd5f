/**
 * Holds live grants against a list that has just been narrowed. That the owner approved a grant
 * beyond a list does not cover a payee who is taken off it later.
 */
import { addressKey } from '@/lib/base/asset/address'
import type { Core } from '@/lib/core/core'
import { covers } from '@/lib/core/policy/demand'
import { admits, listsOf } from '@/lib/core/policy/lists'
import { type LiveGrant, policiesOver } from './live'

type ListsDeps = Pick<Core, 'accounts'>

/** No list has it, so only an empty one admits it. */
const ANYONE = 'anyone'

/** Each payee that a grant can pay and an agent's address lists may admit, and whether they do now. */
function payeesOf({ accounts }: ListsDeps, live: LiveGrant, before: readonly string[]) {
  return accounts.lineage(live.entry.accountId).flatMap((agent) => {
    const prefix = `${live.effect.permission.hash} ${agent.id} `
    const lists = policiesOver(live, agent)
      .filter((policy) => covers(policy, live.effect.asset))
      .map(({ conditions }) => listsOf(conditions).addresses)
    const former = before.flatMap((name) =>
      name.startsWith(prefix) ? name.slice(prefix.length) : [],
    )
    const { payees } = live.grant
    const reach =
      payees.length > 0
        ? payees.map(addressKey)
        : new Set([ANYONE, ...former, ...lists.flatMap((list) => [...list])])
    return [...reach].map((payee) => ({
      live,
      name: `${prefix}${payee}`,
      isAdmitted: lists.some((list) => admits(list, payee)),
    }))
  })
}

/** What the lists admit now, and the grants that can pay someone whom they admitted `before` and no longer do. */
export function sinceLists(
  deps: ListsDeps,
  grants: readonly LiveGrant[],
  before: readonly string[] = [],
) {
  const payees = grants.flatMap((live) => payeesOf(deps, live, before))
  return {
    admitted: payees.flatMap(({ name, isAdmitted }) => (isAdmitted ? name : [])),
    narrowed: payees.flatMap(({ live, name, isAdmitted }) =>
      !isAdmitted && before.includes(name) ? live : [],
    ),
  }
}
