/** What a budget is charged for, though it stays the owner's: a vault deposit, a swap, or a payment to another of the wallet's accounts. */

import { sameAddress } from '@/lib/base/asset/address'
import type { Asset } from '@/lib/base/asset/asset'
import { WEEK } from '@/lib/base/time/duration'
import { type Effect, pullOf } from '@/lib/chains/effects/effect'
import type { Pull } from '@/lib/chains/effects/row'
import { isAt } from '@/lib/core/agents/accounts'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import type { GrantHold } from '@/lib/core/ledger/redemptions'
import { vaultPool } from '@/lib/core/ledger/shares'
import { swapsIn } from '@/lib/core/ledger/swaps'

type KeptDeps = Pick<Core, 'accounts' | 'ledger' | 'journal'>

/** `payers` are the agents whose budgets it was charged to. */
export type Kept = { payers: readonly string[]; asset: Asset; amount: bigint; at: number }

function isKept({ accounts }: Pick<Core, 'accounts'>, effect: Effect): boolean {
  if (effect.kind === 'deposit') return !effect.receiver
  if (effect.kind === 'swap') return !effect.recipient
  const isPayment = effect.kind === 'transfer' || effect.kind === 'authorization'
  return isPayment && accounts.all().some((account) => isAt(account, effect.to))
}

const dateOf = ({ spentAt, at }: Entry) => spentAt ?? at
const takenBy = ({ holds }: Entry, index: number) =>
  holds.find(({ of }) => of === index)?.spent ?? 0n

const soldIn = (entry: Entry, swap: Effect) =>
  swapsIn(entry).find(({ effect }) => effect === swap)?.sold.amount ?? 0n

/** A batch stays live while something is left of its approval, though its swap is done. */
const isDone = (entry: Entry) => entry.status === 'confirmed' || swapsIn(entry).length > 0

/** What a grant has paid shows under its redemptions, as far as those have entries. */
function shownUnder(entry: Entry, effect: Effect, index: number): bigint {
  if (effect.kind === 'redemption') return entry.status === 'confirmed' ? effect.amount : 0n
  if (effect.kind === 'swap') return soldIn(entry, effect)
  // A router draws only for a swap, under which that shows.
  if (effect.kind === 'allowance' && effect.isRouter) return 0n
  const hold: GrantHold | undefined = entry.holds.find(({ of }) => of === index)
  return takenBy(entry, index) - (hold?.listed?.total ?? 0n)
}

/** What each of an entry's effects is known to have paid to someone else. */
export function spentBy(deps: Pick<Core, 'accounts' | 'ledger'>, entry: Entry): bigint[] {
  const { accountId, intent } = entry
  const feedsVault = (effect: Effect) =>
    effect.kind === 'allowance' &&
    deps.ledger.totals.pool(accountId, vaultPool(intent.chain, effect.to)).held > 0n
  return intent.effects.map((effect, index) =>
    intent.move || isKept(deps, effect) || feedsVault(effect)
      ? 0n
      : shownUnder(entry, effect, index),
  )
}

/** Notes which entries these are, so that they are found without reading the others. */
export function noteKept(deps: KeptDeps): void {
  deps.ledger.onStatus((entry) => {
    const { id, at, intent, payers } = entry
    if (!isDone(entry) || intent.move || payers.length === 0) return
    if (intent.effects.some((effect) => isKept(deps, effect)))
      deps.journal.stage({ store: 'keptEntries', key: [at, id], value: id })
  })
}

/** An approval pays for a deposit or a swap, and the ledger may learn of that draw some minutes later. */
async function isDrawn({ ledger }: KeptDeps, entry: Entry, pull: Pull) {
  const isUnaware = (approval: Entry) =>
    approval.id <= entry.id &&
    approval.intent.effects.some(
      (effect, index) =>
        effect.kind === 'allowance' &&
        effect.asset.id === pull.asset.id &&
        sameAddress(effect.to, pull.spender) &&
        (takenBy(approval, index) < pull.amount || dateOf(approval) < dateOf(entry)),
    )
  return !(await ledger.openAt('allowance', entry)).some(isUnaware)
}

async function keptIn(deps: KeptDeps, entry: Entry): Promise<Kept[]> {
  const { payers, intent } = entry
  const kept: Kept[] = []
  for (const [index, effect] of intent.effects.entries()) {
    if (!isKept(deps, effect) || !('asset' in effect)) continue
    const pull = 'prepaid' in effect && effect.prepaid ? pullOf(effect) : undefined
    const drawn = effect.kind === 'swap' ? soldIn(entry, effect) : pull?.amount
    const amount = (pull && drawn) ?? takenBy(entry, index)
    if (pull && !(await isDrawn(deps, entry, { ...pull, amount }))) continue
    kept.push({ payers, asset: effect.asset, amount, at: dateOf(entry) })
  }
  return kept
}

/** All since `from`, and some older ones, since a payment is dated by its block and not by its request. */
export async function keptAround(deps: KeptDeps, from: number): Promise<Kept[]> {
  const range = IDBKeyRange.lowerBound([from - WEEK])
  const ids: number[] = await (await deps.journal.read()).getAll('keptEntries', range)
  const entries = (await deps.ledger.getMany(ids)).filter(isDone)
  return (await Promise.all(entries.map((entry) => keptIn(deps, entry)))).flat()
}
