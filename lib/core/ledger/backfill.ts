/**
 * Changes the spending of the past, which moves the running sum of every later spend. A restore
 * adds to it. A negative amount takes back what the chain has since shown to be unspent.
 */
import { max } from '@/lib/base/asset/bounds'
import type { Journal } from '@/lib/base/storage/journal'
import type { PoolTotal, Share, Spend } from './tally'

export type DatedShare = Share & { at: number }

type Addition = {
  accountId: string
  pool: string
  held: bigint
  /** The amounts to add, by date. */
  amounts: Map<number, bigint>
  /** The pool's own spends from the first of those dates on, as far as they have been read. */
  later: Spend[]
  unreadFrom: number
}

export type Pools = {
  get(accountId: string, pool: string): PoolTotal
  set(accountId: string, pool: string, next: PoolTotal): void
  forgetLookups(): void
}

function additionsOf(shares: Iterable<DatedShare>): Addition[] {
  const additions = new Map<string, Addition>()
  for (const { accountId, pool, held, spent, at } of shares) {
    const key = `${accountId} ${pool}`
    const addition: Addition = additions.get(key) ?? {
      accountId,
      pool,
      held: 0n,
      amounts: new Map(),
      later: [],
      unreadFrom: Infinity,
    }
    additions.set(key, addition)
    addition.held += held
    if (spent === 0n) continue
    addition.amounts.set(at, (addition.amounts.get(at) ?? 0n) + spent)
    addition.unreadFrom = Math.min(addition.unreadFrom, at)
  }
  return [...additions.values()]
}

/** Call `catchUp`; then, inside one commit, `apply` if `isCurrent`. Otherwise catch up again. */
export function planBackfill(journal: Journal, pools: Pools, shares: Iterable<DatedShare>) {
  const additions = additionsOf(shares)
  // A pool only ever gains spends at its end, so what has been read stays true.
  const isRead = ({ accountId, pool, unreadFrom }: Addition) =>
    pools.get(accountId, pool).lastSpendAt < unreadFrom

  async function read(addition: Addition): Promise<void> {
    const { accountId, pool, unreadFrom } = addition
    const range = IDBKeyRange.bound([accountId, pool, unreadFrom], [accountId, pool, Infinity])
    const spends: Spend[] = await (await journal.read()).getAll('spends', range)
    addition.later = addition.later.concat(spends)
    addition.unreadFrom = (spends.at(-1)?.at ?? unreadFrom - 1) + 1
  }

  function write({ accountId, pool, held, amounts, later }: Addition): void {
    const own = pools.get(accountId, pool)
    const merged = new Map(amounts)
    for (const { at, amount } of later) merged.set(at, (merged.get(at) ?? 0n) + amount)
    let spent = later[0]?.before ?? own.spent
    let { lastSpendAt } = own
    // A spend is stored at its date or just after, so a refund is deducted from the following ones.
    let owed = 0n
    for (const [at, change] of [...merged].sort(([a], [b]) => a - b)) {
      const amount = max(change + owed, 0n)
      owed += change - amount
      const value: Spend = { at, amount, before: spent }
      journal.stage({
        store: 'spends',
        key: [accountId, pool, at],
        value,
        undo: pools.forgetLookups,
      })
      spent += amount
      lastSpendAt = at
    }
    if (merged.size > 0) pools.forgetLookups()
    pools.set(accountId, pool, { held: own.held + held, spent, lastSpendAt })
  }

  return {
    catchUp: () => Promise.all(additions.filter((each) => !isRead(each)).map(read)),
    isCurrent: () => additions.every(isRead),
    apply: () => additions.forEach(write),
  }
}
