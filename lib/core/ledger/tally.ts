/** The rows in which `totals.ts` keeps its sums. */

export type PoolTotal = { held: bigint; spent: bigint; lastSpendAt: number }

export type Tally = {
  pools: Record<string, PoolTotal>
  /** When its payments of the last minute were made, if it has a cap on them. */
  recent: number[]
}

/** What one entry adds to one pool. */
export type Share = { accountId: string; pool: string; held: bigint; spent: bigint }

export type Spend = { at: number; amount: bigint; before: bigint }
