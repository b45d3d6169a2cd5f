/** What the owner can truthfully certify about an agent. Pure: equal states give equal claims. */
import { parseUnits } from 'viem'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { DAY, NEVER } from '@/lib/base/time/duration'
import type { Agent } from '@/lib/core/agents/agent'
import type { Capability } from '@/lib/core/agents/capability'
import type { OwnerIdentity } from '@/lib/core/keys/messages'
import { windows } from '@/lib/core/policy/budget'
import { assetsOf, mayCover } from '@/lib/core/policy/coverage'
import { isSameAsset, type Total } from '@/lib/core/policy/guards'
import { hasExpired, type Policy } from '@/lib/core/policy/policy'
import { type Claims, NO_LIMIT } from './certificate'
import { hashOfPolicy } from './statement'

const CERTIFICATE_LIFETIME = 365 * DAY

const capabilitiesOf: Record<Policy['scope'], Capability[]> = {
  auto_payment: ['payment'],
  negotiation: ['payment', 'negotiation'],
  commitment: ['payment', 'negotiation', 'commitment'],
  full: ['payment', 'negotiation', 'commitment', 'delegation'],
}

const refusals = {
  owner_account:
    'Only an agent has a certificate, and this site is connected to the owner’s account.',
  no_policy: 'This agent has no policy, so there is nothing to certify. The owner can give it one.',
  policy_expired: 'The policy has expired. The owner can renew it.',
  agent_expired: 'This agent has expired. The owner can renew it.',
  ancestor_expired: 'An agent above this one has expired. The owner can renew it.',
  ancestor_without_policy:
    'An agent above this one has no policy in force. The owner can give it one.',
}

export function noCertificate(cause: keyof typeof refusals): WalletError {
  return new WalletError('NO_CERTIFICATE', refusals[cause], { cause })
}

/** One policy of an agent, and every agent above it. */
export type Subject = { agent: Agent; ancestors: readonly Agent[]; policy: Policy }

/** What a subject may do, and when the first thing that this rests on expires. */
export type Authority = { capabilities: Capability[]; endsAt: number }

/** Throws NO_CERTIFICATE where there is no authority to certify. */
export function authorityOf({ agent, ancestors, policy }: Subject, now: number): Authority {
  const lifeOf = ({ expiresAt = NEVER }: Agent) => expiresAt
  if (now >= lifeOf(agent)) throw noCertificate('agent_expired')
  if (ancestors.some((each) => now >= lifeOf(each))) throw noCertificate('ancestor_expired')
  if (hasExpired(policy, now)) throw noCertificate('policy_expired')

  const grantedUntil = (capability: Capability) =>
    Math.min(...ancestors.map((each) => heldUntil(each, capability)))
  const capabilities = capabilitiesOf[policy.scope].filter((each) => now < grantedUntil(each))
  if (capabilities.length === 0) throw noCertificate('ancestor_without_policy')
  const ends = [...[agent, ...ancestors].map(lifeOf), ...capabilities.map(grantedUntil)]
  return { capabilities, endsAt: Math.min(endOf(policy), ...ends) }
}

export function draftClaims(
  owner: OwnerIdentity,
  { agent, policy }: Subject,
  { capabilities, endsAt }: Authority,
  issuedAt: number,
): Claims {
  return {
    version: '1.0',
    agentId: agent.id,
    pubkey: agent.publicKey,
    agentXidentity: agent.xidentity,
    ownerXidentity: owner.xidentity,
    ownerSigningKey: owner.signingKey,
    capabilities,
    policyHash: hashOfPolicy(policy),
    maxAutonomousAmount: largestPayment(agent, policy),
    chains: policy.conditions.allowListChains ?? [],
    createdAt: new Date(issuedAt).toISOString(),
    expiresAt: new Date(Math.min(endsAt, issuedAt + CERTIFICATE_LIFETIME)).toISOString(),
  }
}

function endOf({ expiresAt }: Policy): number {
  return expiresAt === undefined ? NEVER : Date.parse(expiresAt)
}

/** When the last of an agent's policies that gives `capability` expires. */
function heldUntil({ policies }: Agent, capability: Capability): number {
  const giving = policies.filter(({ scope }) => capabilitiesOf[scope].includes(capability))
  return Math.max(...giving.map(endOf))
}

/** No payment can exceed a budget or the agent's total, so the smallest of the limits binds. */
function largestPayment({ guards }: Agent, { conditions, extensions }: Policy): string {
  // A total in dollars that leaves out one of the policy's assets does not bound a payment in it.
  const holdsForAll = (total: Total) =>
    assetsOf(extensions)?.every((asset) => mayCover(total, asset)) ?? !total.assets
  const total = guards.totals?.find((each) => isSameAsset(each, extensions) && holdsForAll(each))
  const budgets = windows.flatMap(({ condition }) => [conditions[condition], total?.[condition]])
  return [conditions.maxAmountPerTx, ...budgets]
    .map((limit) => String(limit ?? NO_LIMIT))
    .reduce((least, limit) => (parseUnits(limit, 18) < parseUnits(least, 18) ? limit : least))
}
