/** What an agent and its peer must be allowed, for a message to pass between them. */

import { WalletError } from '@/lib/base/errors/wallet-error'
import { DAY } from '@/lib/base/time/duration'
import { OWNER } from '@/lib/core/agents/agent'
import type { Capability } from '@/lib/core/agents/capability'
import { hasExpired, scopes } from '@/lib/core/policy/policy'
import type { Origin } from '@/lib/core/sites/site'
import type { Peer } from '@/lib/features/deals/negotiation/deal'
import type { Introduction } from '@/lib/features/deals/negotiation/parcel'
import { assertCertified } from '@/lib/features/deals/negotiation/verify'
import { authorityOf, noCertificate } from '@/lib/features/identity/claims'
import type { MessagingDeps } from './deps'

const MAX_DEALS_PER_OWNER_PER_DAY = 500

/** An agent, and the connection that speaks for it. None if the wallet acts by itself. */
export type Actor = { site: Origin | undefined; accountId: string }

/** The policy in force with the highest scope, which is the one that a peer is shown. */
function widestPolicy({ accounts, clock }: MessagingDeps, agentId: string) {
  if (agentId === OWNER) throw noCertificate('owner_account')
  const { policies } = accounts.agent(agentId)
  const [policy] = policies
    .filter((each) => !hasExpired(each, clock()))
    .sort((a, b) => scopes.indexOf(b.scope) - scopes.indexOf(a.scope))
  if (!policy) throw noCertificate(policies.length > 0 ? 'policy_expired' : 'no_policy')
  return policy
}

/** Throws unless the agent, and every agent above it, may do this at this very moment. */
export function assertMayDeal(
  deps: MessagingDeps,
  actor: Actor,
  needed: Capability | undefined,
): void {
  deps.gate.assertMayAct(actor)
  const { accounts, clock } = deps
  const policy = widestPolicy(deps, actor.accountId)
  const agent = accounts.agent(actor.accountId)
  const ancestors = accounts.lineage(agent.id).slice(1)
  const { capabilities } = authorityOf({ agent, ancestors, policy }, clock())
  if (needed && !capabilities.includes(needed))
    throw new WalletError(
      'POLICY_DENIED',
      `This needs a policy of the scope "${needed}" or higher, for this agent and each one above it.`,
      { rule: 'scope' },
    )
}

/** It always has the ML-DSA-44 signature, since no agent knows if a peer's owner requires it. */
export async function introductionOf(deps: MessagingDeps, actor: Actor): Promise<Introduction> {
  const policyId = widestPolicy(deps, actor.accountId).id
  const credential = await deps.certificates.of(actor.accountId, { policyId, postQuantum: true })
  const { address } = deps.accounts.agent(actor.accountId)
  const content = { certificate: credential.certificate, address }
  const signature = await deps.gate.attestAsAgent(actor, 'signIntroduction', content)
  return { ...credential, address, signature }
}

export function assertPeerMay(
  { trust, clock }: MessagingDeps,
  peer: Peer,
  needed?: Capability,
): void {
  assertCertified(peer, needed, { ownerOf: trust.ownerOf, now: clock() })
}

/** Checks everything but whether its owner is trusted, so ours is asked only about valid peers. */
export function assertMayOpen({ trust, clock }: MessagingDeps, agentId: string, peer: Peer): void {
  if (peer.certificate.agentId === agentId)
    throw new WalletError('INVALID_PARAMS', 'This is the agent’s own introduction, not a peer’s.')
  const ownerOf = (signingKey: string) => trust.ownerOf(signingKey) ?? { signingKey, name: '' }
  assertCertified(peer, 'negotiation', { ownerOf, now: clock() })
}

export const isKnown = ({ trust }: MessagingDeps, { certificate }: Peer) =>
  trust.ownerOf(certificate.ownerSigningKey) !== undefined

/** Even a trusted owner's agent may be taken over, and must not fill the disk. */
export async function assertRoomForDeal(
  { deals, clock }: MessagingDeps,
  agentId: string,
  peer: Peer,
) {
  const { ownerSigningKey } = peer.certificate
  // A deal dated further ahead was begun under a wrong clock, and would count until that date.
  const count = await deals.countBetween(agentId, ownerSigningKey, clock() - DAY, clock() + DAY)
  if (count >= MAX_DEALS_PER_OWNER_PER_DAY)
    throw new WalletError(
      'RATE_LIMITED',
      `An agent may begin ${MAX_DEALS_PER_OWNER_PER_DAY} deals a day with one owner’s agents.`,
    )
}
