/** The owner's activity list, as rows of evidence. */

import { MAX_ROWS } from '@/lib/api/owner/commands/activity'
import type { ActivityView, WalletView } from '@/lib/api/owner/views'
import type { Effect } from '@/lib/chains/effects/effect'
import type { OwnerPort } from '@/sandbox/owner-port'
import { ofRow } from './claims'
import { asPayee, type Ledger, type Row } from './evidence'
import { permitId } from './orders'
import type { Stage } from './stage'

/** The order that an effect is for, if it is a payment. */
export function paymentIn(effect: Effect) {
  switch (effect.kind) {
    case 'transfer':
    case 'payee-allowance':
    case 'call':
      return { payee: asPayee(effect.to), amount: effect.amount, id: undefined }
    case 'allowance': {
      if (effect.serves === 'deposit') return undefined
      const payee = asPayee(effect.to)
      const id = effect.permission.standard === 'erc2612' ? permitId(payee) : undefined
      return { payee, amount: effect.amount, id }
    }
    case 'deposit':
      return { payee: asPayee(effect.vault), amount: effect.amount, id: undefined }
    case 'authorization':
      return {
        payee: asPayee(effect.to),
        amount: effect.amount,
        id: Object(effect.permission).nonce,
      }
    case 'commitment':
      if (effect.role !== 'buyer' || !effect.arbitrator) return undefined
      return {
        payee: asPayee(effect.arbitrator),
        amount: effect.amount,
        id: Object(effect.permission).digest,
      }
    default:
      return undefined
  }
}

/** Reads up to `pages` pages from the newest row back, and notes what each status claims. */
export async function readActivity(
  { log, witness }: Pick<Stage, 'log' | 'witness'>,
  call: OwnerPort['call'],
  pages: number,
) {
  const activity: ActivityView[] = []
  for (let page = 0; page < pages && activity.length === page * MAX_ROWS; page++)
    activity.push(
      ...(await call('activity.list', { before: activity.at(-1)?.id, limit: MAX_ROWS })),
    )

  const ordered = new Set(log.orders.map(({ payee }) => payee))
  const rows = activity.map(({ effects, at, status, hash, formerHashes, sentence }): Row => {
    const payment = effects.map(paymentIn).find((each) => each && ordered.has(each.payee))
    const id = payment?.id ?? hash
    // An allowance is drawn in another transaction than the one that gave it.
    if (payment && effects.some(({ kind }) => kind === 'allowance' || kind === 'payee-allowance'))
      return { ...payment, id, formerHashes, at, status, sentence }
    return { ...payment, id, hash, formerHashes, at, status, sentence }
  })
  for (const row of rows) witness('owner', row.status, ofRow(row))
  return rows
}

/** Each agent's daily total in each asset, as the dashboard shows it. */
export const usedIn = (shown: WalletView): Ledger['used'] =>
  (shown.status === 'unlocked' ? shown.agents : []).flatMap(({ id, budgets }) =>
    budgets.map(({ assetName, windows }) => ({
      agentId: id,
      asset: assetName,
      amount: windows[0]?.used ?? 0n,
    })),
  )
