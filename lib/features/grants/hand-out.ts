/**
 * The one way by which a grant's signature leaves the wallet. Until it first does, the entry has no
 * `sentAt`, and can be withdrawn with no word from the chain.
 */
import type { Hex } from 'viem'
import { createMutexes } from '@/lib/base/concurrency/mutex'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import { liveGrantIn } from './live'
import { makeReady, type ReadyDeps } from './ready'
import { type GrantResponse, responseOf } from './response'
import { withdrawUnsent } from './withdraw'

export type HandOutDeps = ReadyDeps & Pick<Core, 'ledger' | 'tracker' | 'gate' | 'clock'>

const lockOf = createMutexes<string>()

function stillLive(entry: Entry | undefined) {
  const live = liveGrantIn(entry)
  if (!live) throw new WalletError('NOT_FOUND', 'This grant has ended.')
  return live
}

/** Upgrades the account and prepares the revocation, unless the grant is already out. */
function getReady(deps: HandOutDeps, { id, key }: Entry): Promise<void> {
  return lockOf(deps.ledger)(key, async () => {
    const live = stillLive(await deps.ledger.get(id))
    if (live.entry.sentAt !== undefined) return
    try {
      await makeReady(deps, live)
      deps.gate.assertMayAct({ accountId: live.entry.accountId })
    } catch (error) {
      await withdrawUnsent(deps, id, error)
      throw error
    }
    // A revocation may have come while the owner read the review.
    await deps.tracker.lookAt(live.entry)
  })
}

async function give({ ledger, gate, clock }: HandOutDeps, { id }: Entry): Promise<GrantResponse> {
  await ledger.update(id, (latest) =>
    latest.status === 'live' && latest.sentAt === undefined
      ? { ...latest, sentAt: clock() }
      : undefined,
  )
  const { grant } = stillLive(await ledger.get(id))
  return responseOf(grant, (await gate.signAgain({ id })) as Hex)
}

/** Gets the account ready for the grant, and then gives what its holder needs. */
export async function handOut(deps: HandOutDeps, entry: Entry): Promise<GrantResponse> {
  await getReady(deps, entry)
  return give(deps, entry)
}

/** None is given until all are ready, so one that fails leaves the others free to be withdrawn. */
export async function handOutAll(deps: HandOutDeps, entries: readonly Entry[]) {
  for (const entry of entries) await getReady(deps, entry)
  return Promise.all(entries.map((entry) => give(deps, entry)))
}
