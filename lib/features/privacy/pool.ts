/** An agent's numbered addresses in one direction: how many are handed out, and which are ready. */
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { report } from '@/lib/base/errors/report'
import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import type { Addresses, Direction } from '@/lib/chains/place'
import type { Accounts } from '@/lib/core/agents/accounts'
import { privacyOf } from '@/lib/core/agents/privacy'
import { hasPlayAddresses } from '@/lib/core/keys/addresses'
import type { Keyring } from '@/lib/core/keys/keyring'

const POOL_SIZE = 5

/** It counts over all chains, since one slot is an address on each of them. */
export type Counter = {
  next: number
  /** One past the highest slot that a chain has shown to be used. */
  usedBelow?: number | undefined
  /** Derived ahead, so that a claim need not wait for the key worker, nor for an unlock. */
  ready?: { slot: number; addresses: Addresses }[] | undefined
}

export type PoolId = { accountId: string; direction: Direction }

export type PoolDeps = {
  journal: Journal
  counters: Table<Counter>
  accounts: Accounts
  keyring: Keyring
}

export const poolKey = ({ accountId, direction }: PoolId) => `${accountId} ${direction}`

export function createPool({ journal, counters, accounts, keyring }: PoolDeps) {
  const withLock = createKeyedMutex<string>()

  function read(id: PoolId) {
    const { next = 0, usedBelow = 0, ready = [] } = counters.get(poolKey(id)) ?? {}
    return { next, usedBelow, ready: ready.filter(({ slot }) => slot >= next) }
  }

  const readyAt = (id: PoolId, slot: number) =>
    read(id).ready.find((each) => each.slot === slot)?.addresses

  /** For use inside `journal.commit`. */
  const change = (id: PoolId, fields: Partial<Counter>) =>
    counters.set(poolKey(id), { ...read(id), ...fields })

  /** Inside a commit: a chain shows `slot` in use. Nothing up to it is handed out afterwards. */
  function markUsed(id: PoolId, slot: number): void {
    const { next, usedBelow } = read(id)
    change(id, { next: Math.max(next, slot + 1), usedBelow: Math.max(usedBelow, slot + 1) })
  }

  async function fill(id: PoolId): Promise<void> {
    const { next } = read(id)
    const slots = Array.from({ length: POOL_SIZE }, (_, ahead) => next + ahead)
    const missing = slots.filter((slot) => {
      const ready = readyAt(id, slot)
      return !ready || !hasPlayAddresses(ready)
    })
    if (missing.length === 0 || keyring.status() !== 'unlocked') return
    const { index } = accounts.agent(id.accountId)
    const derived = await Promise.all(
      missing.map(async (slot) => ({
        slot,
        addresses: await keyring.deriveAddress({ index, direction: id.direction, slot }),
      })),
    )
    const kept = () => read(id).ready.filter(({ slot }) => !missing.includes(slot))
    await journal.commit(() => change(id, { ready: [...kept(), ...derived] }))
  }

  /** It never fails: a claim derives what the pool lacks. */
  const refill = (id: PoolId) => withLock(poolKey(id), () => fill(id)).catch(report)

  function refillAll(): void {
    for (const agent of accounts.agents()) {
      const { paying, receiving } = privacyOf(agent)
      if (paying === 'isolated') void refill({ accountId: agent.id, direction: 'outbound' })
      if (receiving === 'isolated') void refill({ accountId: agent.id, direction: 'inbound' })
    }
  }

  return {
    read,
    readyAt,
    change,
    refill,
    markUsed,
    noteUsed: (id: PoolId, slot: number) => journal.commit(() => markUsed(id, slot)),
    start(): void {
      keyring.onChange(refillAll)
      journal.onChange((stores) => stores.has('agents') && refillAll())
      refillAll()
    },
  }
}
