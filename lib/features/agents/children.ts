/** An agent with `full` scope creates children without the owner, within its own limits. */

import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Agent } from '@/lib/core/agents/agent'
import { delegatingPolicies } from '@/lib/core/agents/scope'
import type { Core } from '@/lib/core/core'
import { termWidenings } from '@/lib/core/policy/change'
import { mayCover } from '@/lib/core/policy/coverage'
import type { Policy, PolicyDraft } from '@/lib/core/policy/policy'
import { DOLLARS, isInDollars } from '@/lib/core/policy/unit'
import type { Site } from '@/lib/core/sites/site'
import { type CreateDeps, createAgent } from './create'

export type ChildrenDeps = CreateDeps & Pick<Core, 'gate'>

/** Below the 20 unused indexes at which the search of a restored wallet stops. */
const MAX_CHILDREN_PER_TREE = 16

type Plan = { label: string; policy: PolicyDraft; key: string }

function denied(message: string, rule: string): WalletError {
  return new WalletError('POLICY_DENIED', message, { rule })
}

export function createChild(deps: ChildrenDeps, site: Site, { label, policy, key }: Plan) {
  const { accounts, clock } = deps
  const parentId = site.accountId

  function source(): Policy {
    deps.gate.assertMayAct({ site, accountId: parentId })
    const { asset, assets = [], money } = policy.extensions ?? {}
    const own = delegatingPolicies(accounts, parentId, clock())
    const found = own.find(
      ({ extensions }) =>
        (asset ?? extensions.asset) === extensions.asset &&
        assets.every((each) => mayCover(extensions, each)) &&
        (money ?? extensions.money) === extensions.money,
    )
    if (found) return found
    const what = own.length > 0 ? ' for that asset' : ''
    const how =
      asset !== DOLLARS && own.some(isInDollars)
        ? ' Under a policy in dollars, give the child "asset": "USD" and name its assets in "assets".'
        : ''
    throw denied(`Creating a child needs a policy with full scope${what}.${how}`, 'scope')
  }

  function assertRoom(): void {
    const rootId = accounts.lineage(parentId).at(-1)?.id ?? parentId
    const made = accounts.subtree(rootId).filter(({ createdBy }: Agent) => createdBy)
    if (made.length >= MAX_CHILDREN_PER_TREE)
      throw new WalletError(
        'RATE_LIMITED',
        `The agents of one tree may create ${MAX_CHILDREN_PER_TREE} children. Ask the owner for more.`,
      )
  }

  return createAgent(
    deps,
    { label, parentId, createdBy: key, policies: [inherit(source(), policy)] },
    {
      before: (policies) => policies.forEach((each) => void assertWithin(source(), each)),
      atCommit() {
        source()
        assertRoom()
      },
    },
  )
}

/** What the child's policy leaves out is its parent's, and not unlimited. */
function inherit(parent: Policy, { id: _, ...draft }: PolicyDraft): PolicyDraft {
  const expiresAt = draft.expiresAt ?? parent.expiresAt
  const { name, ...extensions } = parent.extensions
  return {
    ...draft,
    conditions: { ...parent.conditions, ...draft.conditions },
    extensions: { ...extensions, ...draft.extensions },
    ...(expiresAt !== undefined && { expiresAt }),
  }
}

// Every request is put to the parent's checks anyway. This keeps a policy from promising more.
function assertWithin(parent: Policy, child: Policy): void {
  // A child may list payees where its parent lists none. That opens no vault: the parent's list decides too.
  // It may also have fewer assets, since the parent's budget still counts them all.
  const wider = termWidenings(parent, { ...child, escalation: parent.escalation }).find(
    ({ change }) => change !== 'vault_add' && change !== 'asset_uncount',
  )
  if (wider)
    throw denied(`A child cannot have more than its parent. ${wider.message}`, wider.change)
}
