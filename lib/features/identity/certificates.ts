import canonicalize from 'canonicalize'
import { createMutexes } from '@/lib/base/concurrency/mutex'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import type { Table } from '@/lib/base/storage/table'
import { DAY, MINUTE } from '@/lib/base/time/duration'
import { withDeps } from '@/lib/base/with-deps'
import { OWNER } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { hasExpired } from '@/lib/core/policy/policy'
import { type Claims, type Credential, claimsOf } from './certificate'
import { authorityOf, draftClaims, noCertificate, type Subject } from './claims'

type CertificatesDeps = Pick<
  Core,
  'gate' | 'journal' | 'accounts' | 'keyring' | 'freezes' | 'clock'
> & { table: Table<Issued> }

const RENEW_AHEAD = 30 * DAY
/** A peer whose clock is a little behind must not find a new certificate dated in the future. */
const BACKDATING = MINUTE

/** The last certificate of each of an agent's policies, kept under the agent's id. */
export type Issued = (Credential & { policyId: string })[]

export type Wanted = {
  /** The first policy in force, if absent. */
  policyId?: string | undefined
  /** Whether to add the ML-DSA-44 signature. */
  postQuantum?: boolean | undefined
}

const lockOf = createMutexes<string>()
const areSame = (a: Claims, b: Claims) => canonicalize(a) === canonicalize(b)

export type Certificates = ReturnType<typeof createCertificates>
export const createCertificates = (deps: CertificatesDeps) => withDeps(deps, { of: certificateOf })

/**
 * An agent's certificate. The last one is handed out again while it says what a new one would, so
 * asking twice gives the same bytes, and a change to anything that it rests on reissues it.
 */
function certificateOf(deps: CertificatesDeps, agentId: string, wanted: Wanted = {}) {
  const { gate, journal, table, accounts } = deps

  async function issue(): Promise<Credential> {
    const { policyId, claims, held } = standingOf(deps, agentId, wanted)
    if (held && !wanted.postQuantum) return { certificate: held.certificate }
    if (held?.mlDsa44) return { certificate: held.certificate, mlDsa44: held.mlDsa44 }

    const sign = <Name extends 'signStatement' | 'signStatementMlDsa'>(name: Name) =>
      gate.attestAsOwner(name, { kind: 'certificate', content: claims }, { vouchesFor: agentId })
    const credential = {
      certificate: held?.certificate ?? { ...claims, ownerSignature: await sign('signStatement') },
      ...(wanted.postQuantum && { mlDsa44: await sign('signStatementMlDsa') }),
    }
    await journal.commit(() => {
      const live = new Set(accounts.agent(agentId).policies.map(({ id }) => id))
      const others = (table.get(agentId) ?? []).filter(
        (each) => each.policyId !== policyId && live.has(each.policyId),
      )
      table.set(agentId, [...others, { policyId, ...credential }])
    })
    // The owner may have frozen the agent or changed its policy meanwhile, so judge it again.
    return issue()
  }

  return lockOf(deps.table)(agentId, issue)
}

/** What a certificate should say now, and the stored one if it says just that. */
function standingOf(deps: CertificatesDeps, agentId: string, { policyId }: Wanted) {
  const { keyring, freezes, table, clock } = deps
  if (agentId === OWNER) throw noCertificate('owner_account')
  freezes.assertNotFrozen(agentId)
  keyring.assertUnlocked()

  const now = clock()
  const subject = subjectOf(deps, agentId, policyId)
  const authority = authorityOf(subject, now)
  const dated = (issuedAt: number) => draftClaims(keyring.owner(), subject, authority, issuedAt)

  function isCurrent(claims: Claims): boolean {
    const [issuedAt, expiresAt] = [Date.parse(claims.createdAt), Date.parse(claims.expiresAt)]
    const isRenewable = now >= expiresAt - RENEW_AHEAD && expiresAt < authority.endsAt
    return issuedAt <= now && !isRenewable && areSame(claims, dated(issuedAt))
  }

  const last = table.get(agentId)?.find((each) => each.policyId === subject.policy.id)
  const held = last && isCurrent(claimsOf(last.certificate)) ? last : undefined
  const claims = held ? claimsOf(held.certificate) : dated(now - BACKDATING)
  return { policyId: subject.policy.id, claims, held }
}

function subjectOf(
  { accounts, clock }: CertificatesDeps,
  agentId: string,
  policyId?: string,
): Subject {
  const agent = accounts.agent(agentId)
  const { policies } = agent
  if (policies.length === 0) throw noCertificate('no_policy')
  const policy =
    policyId === undefined
      ? (policies.find((each) => !hasExpired(each, clock())) ?? policies[0])
      : policies.find(({ id }) => id === policyId)
  if (!policy) throw invalidParams('policyId', 'is not one of this agent’s policies.')
  return { agent, ancestors: accounts.lineage(agentId).slice(1), policy }
}
