/** Whose money it is, whose key signs, and who submits. Each stage of the gate asks for one of these. */
import type { Chain } from '@/lib/chains/chain'
import type { Demand } from '@/lib/chains/nodes/pool'
import type { Place } from '@/lib/chains/place'
import { isTransaction } from '@/lib/chains/request'
import { type Entry, isAgents } from '../ledger/entry'
import type { Freezes } from '../review/freezes'

export type Roles = {
  /**
   * The account whose spending it is: its budgets are charged, and its freeze stops it. None when
   * the owner moves funds from the wallet's own screens.
   */
  account: string | undefined
  /** The address whose key signs. */
  signer: Place
  /**
   * The address that gives a transaction its nonce or coins, and pays its fee unless that has a
   * `sponsor`. None for a bare signature, which whoever holds it submits.
   */
  feePayer: Place | undefined
}

export function rolesAt(signer: Place, as: { isCharged: boolean; isTransaction: boolean }): Roles {
  const account = as.isCharged ? signer.accountId : undefined
  return { account, signer, feePayer: as.isTransaction ? signer : undefined }
}

export function rolesOf(entry: Entry): Roles {
  const { accountId, chainId, pocket, payload, draft } = entry
  const as = { isCharged: isAgents(entry), isTransaction: isTransaction(payload ?? draft) }
  const roles = rolesAt({ accountId, chainId, pocket }, as)
  return entry.intent.sponsors ? { ...roles, account: entry.payers[0] } : roles
}

/** The owner's requests go to the node first. An agent's stop going there once it is frozen. */
export function chainFor(
  { chainAt, freezes }: { chainAt(place: Place, demand: Demand): Chain; freezes: Freezes },
  { account, signer, feePayer = signer }: Roles,
  priority: 'payment' | 'finishing' = 'finishing',
  since = performance.now(),
): Chain {
  if (account === undefined) return chainAt(feePayer, { priority: 'owner', since })
  return chainAt(feePayer, { priority, since, signal: freezes.signalFor(account) })
}
