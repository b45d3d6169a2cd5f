/**
 * Ends grants on chain: at a freeze, at the owner's word, and when the rules no longer allow them.
 * What must end is written down first, so neither a restart nor a lifted freeze calls it off.
 */

import type { Hex } from 'viem'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { report } from '@/lib/base/errors/report'
import { hasReason, toFailure, WalletError } from '@/lib/base/errors/wallet-error'
import { encodeJson } from '@/lib/base/text/json'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import type { Timer } from '@/lib/base/time/timer'
import { grantIn } from '@/lib/chains/effects/effect'
import { latestBlock } from '@/lib/chains/evm/blocks'
import { disableCall, grantState } from '@/lib/chains/evm/delegation/grant-state'
import { revokeAllCall } from '@/lib/chains/evm/delegation/revoker'
import type { ChainId } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import type { Entry } from '@/lib/core/ledger/entry'
import { ALL } from '@/lib/core/review/freezes'
import { grantsOverLimit } from '../limits'
import { type LiveGrant, liveGrants } from '../live'
import { sinceLimits } from '../lowered'
import { sinceLists } from '../narrowed'
import { withdrawUnsent } from '../withdraw'
import { grantorAt, readGrantNonce } from './chain'
import { stopFloats, withUsedUp } from './floats'
import { createReadiness } from './ready'
import {
  type AccountOn,
  isDue,
  keyOf,
  mayHaveUnknown,
  type RevocationDeps,
  type RevocationRecord,
  recordAt,
  UNKNOWN,
  update,
} from './record'
import { sendDirect } from './send-direct'
import { entryOf, isWaiting, keepUp, sendStandby } from './send-standby'
import { lookForUnknown } from './unknown'

/** Between looks at a due revocation, at one that is held up, and after any other failure. */
const PAUSE = { due: 2 * SECOND, heldUp: 10 * SECOND, other: 5 * MINUTE }

const hashOf = ({ effect }: LiveGrant) => effect.permission.hash

function holdUpOf(error: unknown): string {
  if (hasReason(error, 'WALLET_LOCKED'))
    return 'The revocation that was prepared cannot be mined now. Unlock Reins to send another.'
  if (hasReason(error, 'NODE_UNAVAILABLE')) return 'The node is not answering. Reins keeps trying.'
  if (hasReason(error, 'INSUFFICIENT_FUNDS'))
    return 'Neither the agent nor your account has the gas for it. Fund either.'
  return toFailure(error).message
}

export type Revocations = ReturnType<typeof createRevocations>

export function createRevocations(deps: RevocationDeps) {
  const { journal, table, ledger, tracker, accounts, freezes, keyring, registry, clock } = deps
  const readiness = createReadiness(deps)
  // Two locks, so that a freeze never waits for a look at a slow node.
  const [whileSending, whileFollowing] = [createKeyedMutex<string>(), createKeyedMutex<string>()]
  const timers = new Map<string, Timer>()
  const record = (place: AccountOn) => recordAt(deps, place)
  const liveAt = ({ accountId, chainId }: AccountOn) => liveGrants(ledger, accountId, chainId)

  /** An agent that is frozen only because it was restored keeps its grants until the owner decides. */
  function isStopped({ accountId }: AccountOn): boolean {
    const keys = [ALL, ...accounts.lineage(accountId).map(({ id }) => id)]
    return keys.map(freezes.ownCause).some((cause) => cause && cause !== 'restored')
  }

  /** All that may be live, as the due list names it. */
  async function namesAt(place: AccountOn): Promise<RevocationRecord['due']> {
    const known = (await liveAt(place)).map(hashOf)
    return mayHaveUnknown(record(place)) ? [...known, UNKNOWN] : known
  }

  function markDue(place: AccountOn, names: RevocationRecord['due']): Promise<void> {
    return update(deps, place, ({ due }) => {
      const added = names.filter((name) => !due.includes(name))
      return added.length > 0 ? { due: [...due, ...added] } : undefined
    })
  }

  function send(place: AccountOn): Promise<void> {
    return whileSending(keyOf(place), async () => {
      const { standby } = record(place)
      if (standby) await sendStandby(deps, standby)
    })
  }

  /** Resolves once it is written down. The broadcast does not depend on that write. */
  async function revokeAll(place: AccountOn): Promise<void> {
    let isNeeded = true
    try {
      const names = await namesAt(place)
      isNeeded = names.length > 0
      await markDue(place, names)
    } finally {
      if (isNeeded) send(place).catch(report)
      wake(place)
    }
  }

  /** Takes off the list what the chain shows to have ended. */
  async function strikeEnded(place: AccountOn): Promise<void> {
    const { due: before, unknown, standby } = record(place)
    if (standby) await tracker.catchUpAt(standby.revoker)
    for (const { entry } of await liveAt(place)) await tracker.lookAt(entry)
    if (typeof unknown === 'bigint' && (await readGrantNonce(deps, place)) > unknown)
      await update(deps, place, () => ({ unknown: 'none' }))
    const names = await namesAt(place)
    const isSpent = standby && (await entryOf(deps, standby)) !== undefined
    await update(deps, place, (latest) => {
      const due = latest.due.filter((name) => names.includes(name) || !before.includes(name))
      if (due.length === latest.due.length) return undefined
      return due.length > 0
        ? { due }
        : { due, holdUp: undefined, ...(isSpent && { standby: undefined }) }
    })
  }

  /** False if there is no standby, or it will not do. */
  async function tryStandby(place: AccountOn): Promise<boolean> {
    if (!record(place).standby && keyring.status() === 'unlocked')
      await readiness.renew(place).catch(report)
    const { standby } = record(place)
    if (!standby) return false
    await send(place)
    const entry = await entryOf(deps, standby)
    if (entry && isWaiting(entry))
      return (await keepUp(deps, standby, entry)) && entry.status === 'pending'
    // A node that lags may not show yet what it did.
    return entry?.status === 'confirmed' && Math.abs(clock() - (entry.sentAt ?? 0)) < PAUSE.other
  }

  async function endAll(place: AccountOn, live: readonly LiveGrant[]): Promise<void> {
    if (await tryStandby(place)) return
    const nonce = await readGrantNonce(deps, place)
    const bearsIt =
      record(place).unknown === nonce || live.some(({ grant }) => grant.nonce >= nonce)
    if (bearsIt) await sendDirect(deps, place, `${nonce}`, revokeAllCall)
  }

  /** Leaves the account's other grants alone, unless only the standby can be sent. */
  async function endSome(place: AccountOn, some: readonly LiveGrant[]): Promise<void> {
    const node = registry.node(place.chainId)
    try {
      for (const live of some) {
        const { state } = await grantState(node, live.grant, await latestBlock(node))
        if (state === 'standing' || state === 'dormant')
          await sendDirect(deps, place, hashOf(live), disableCall(live.grant))
      }
    } catch (error) {
      if (hasReason(error, 'NODE_UNAVAILABLE') || !record(place).standby) throw error
      await revokeAll(place)
    }
  }

  /** A grant that nobody was given may have no revocation ready, and needs none. */
  async function withdrawDue(place: AccountOn): Promise<void> {
    const cause = new WalletError('REVIEW_CANCELLED', 'It was revoked before it was handed out.')
    for (const live of await liveAt(place))
      if (record(place).due.includes(hashOf(live))) await withdrawUnsent(deps, live.entry.id, cause)
  }

  async function advance(place: AccountOn): Promise<void> {
    if (record(place).unknown === 'unasked') await lookForUnknown(deps, place).catch(report)
    await noteDue(place)
    await withdrawDue(place)
    if (isStopped(place) && !isDue(record(place))) await stopFloats(deps, place)
    const live = await liveAt(place)
    const { due, standby } = record(place)
    const ending = live.filter((each) => due.includes(hashOf(each)))
    if (due.length === 0) {
      const isRestored = live.some(({ entry }) => entry.bornAs !== undefined)
      if (keyring.status() === 'unlocked' && (isRestored || mayHaveUnknown(record(place))))
        await readiness.renew(place)
      return
    }
    const isSent = standby && (await entryOf(deps, standby)) !== undefined
    const isAll =
      isSent || due.includes(UNKNOWN) || (live.length > 0 && ending.length === live.length)
    try {
      await (isAll ? endAll(place, live) : endSome(place, ending))
    } finally {
      await strikeEnded(place)
    }
  }

  /** Writes down what a freeze, or the agent's rules, no longer allow. */
  async function noteDue(place: AccountOn): Promise<void> {
    const { unknown, wasStopped } = record(place)
    if (unknown === 'unasked' && !wasStopped && isStopped(place))
      await update(deps, place, () => ({ wasStopped: true }))
    if (isStopped(place)) return markDue(place, await namesAt(place))
    const over = await grantsOverLimit(deps, place.accountId)
    await markDue(place, over.filter(({ entry }) => keyOf(entry) === keyOf(place)).map(hashOf))
    const live = await liveAt(place)
    if (live.length === 0) return
    const { limits, crowded } = await sinceLimits(deps, live, record(place).limits)
    const { admitted, narrowed } = sinceLists(deps, live, record(place).admitted)
    await markDue(place, [...new Set([...crowded, ...narrowed].map(hashOf))])
    await update(deps, place, (latest) =>
      encodeJson([latest.limits, latest.admitted]) === encodeJson([limits, admitted])
        ? undefined
        : { limits, admitted },
    )
  }

  function follow(place: AccountOn): Promise<void> {
    return whileFollowing(keyOf(place), async () => {
      const failure = await advance(place).catch((error: unknown) => {
        report(error)
        return error
      })
      const holdUp = failure && isDue(record(place)) ? holdUpOf(failure) : undefined
      await update(deps, place, (latest) => (latest.holdUp === holdUp ? undefined : { holdUp }))
      const latest = record(place)
      // A freeze whose write failed has nothing on the list.
      if (latest.wasStopped || (failure && (isDue(latest) || isStopped(place))))
        wake(place, PAUSE.heldUp)
      else if (isDue(latest)) wake(place, PAUSE.due)
      else if (failure || latest.unknown === 'unasked') wake(place, PAUSE.other)
    })
  }

  function wake({ accountId, chainId }: AccountOn, pause = 0): void {
    const place = { accountId, chainId }
    const name = `revocation ${keyOf(place)}`
    const timer = timers.get(name) ?? deps.createTimer(name, () => follow(place))
    timers.set(name, timer)
    timer.runAt(clock() + pause)
  }

  /** A grant is watched from the very write that makes it, or restores it. */
  function onEntry({ accountId, chainId, intent, status }: Entry): void {
    const grant = grantIn(intent)?.permission.grant
    if (typeof chainId !== 'number' || !grant) return
    const place = { accountId, chainId }
    if (status === 'live') table.set(keyOf(place), record(place))
    if (status === 'confirmed' && !grant.period)
      table.set(keyOf(place), { ...record(place), usedUp: withUsedUp(deps, place, grant) })
    if (table.get(keyOf(place))) wake(place)
  }

  const within = (agentId: string | undefined) =>
    table.all().filter(({ accountId }) => !agentId || accounts.isWithin(agentId, accountId))

  function start(): void {
    const wakeAll = () => {
      for (const place of table.all()) wake(place)
    }
    ledger.onStatus(onEntry)
    freezes.onFreeze(({ agentId }) => {
      for (const place of within(agentId)) revokeAll(place).catch(report)
    })
    journal.onChange((stores) => (stores.has('agents') || stores.has('freezes')) && wakeAll())
    keyring.onChange(wakeAll)
    wakeAll()
  }

  return {
    start,
    /** Undefined unless a revocation is due and not yet mined. */
    stillLive() {
      const due = table.all().filter(isDue)
      return due.length > 0 ? { holdUp: due.find(({ holdUp }) => holdUp)?.holdUp } : undefined
    },
    /** The accounts that may have grants which the ledger lacks, and that nothing is revoking. */
    withUnknown: (): AccountOn[] =>
      table
        .all()
        .filter((each) => mayHaveUnknown(each) && !each.due.includes(UNKNOWN))
        .map(({ accountId, chainId }) => ({ accountId, chainId })),
    at: (place: Place) => table.get(keyOf(place)),
    revokeAll,
    /** Ends one grant, and the account's others only if it cannot be ended alone. */
    async revoke(place: AccountOn, hash: Hex): Promise<void> {
      await markDue(place, [hash])
      wake(place)
    },
    /** The one way to lift a freeze: what it must end is written down first. */
    async unfreeze(agentId: string | undefined): Promise<void> {
      await Promise.all(table.all().map(noteDue))
      await freezes.unfreeze(agentId)
    },
    /** It is safe to run again. */
    async prepare(live: LiveGrant): Promise<void> {
      const place = { accountId: live.entry.accountId, chainId: live.grant.chainId }
      if (isDue(record(place))) await follow(place)
      await readiness.prepare(place, live)
    },
    /** Whether any grant may be live, also one from before a restore. It may ask the node. */
    async hasLive(at: Place): Promise<boolean> {
      const place = grantorAt(deps, at)
      if (!place) return false
      await lookForUnknown(deps, place)
      if (mayHaveUnknown(record(place))) wake(place)
      return (await namesAt(place)).length > 0
    },
    /**
     * After a restore: has the chain asked, now or once it answers, about grants that are unknown.
     * Call it inside `journal.commit`.
     */
    doubt(agentIds: readonly string[], chainIds: readonly ChainId[]): void {
      const places = agentIds.flatMap((accountId) =>
        chainIds.flatMap((chainId) => grantorAt(deps, { accountId, chainId }) ?? []),
      )
      for (const place of places) {
        const known = record(place)
        if (known.unknown === undefined) table.set(keyOf(place), { ...known, unknown: 'unasked' })
        wake(place)
      }
    },
  }
}
