/**
 * A budget bounds what an agent spends, but every signed payload is also kept on disk. So what a
 * policy allows is bounded in size, and what takes nothing from a budget in number too.
 */

import { WalletError } from '@/lib/base/errors/wallet-error'
import { DAY, MINUTE } from '@/lib/base/time/duration'
import { createRateLimit } from '@/lib/base/time/rate-limit'
import { chargeOf } from '@/lib/chains/effects/effect'
import { isTransaction } from '@/lib/chains/request'
import type { Step } from '@/lib/core/review/review'
import type { GateDeps } from './deps'
import type { Order } from './request'

const KB = 1024
/** Twice what the largest permit or sign-in takes. Nodes set the limit for a transaction. */
const MAX_SIGNATURE_KB = 32
/** An ordinary payment is well below this, and a ledger entry takes about as much in any case. */
const ORDINARY_KB = 4
export const FREE_REQUESTS_PER_MINUTE = 60
const UNBUDGETED_MB_PER_DAY = 16

const isFree = ({ intent: { effects, fee } }: Step) =>
  !fee?.amount && !effects.some((effect) => chargeOf(effect)?.amount)

/** About as many characters as its JSON has, without the cost of writing that. */
function sizeOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) return String(value).length + 3
  if (Array.isArray(value)) return value.reduce<number>((size, each) => size + sizeOf(each), 2)
  let size = 2
  for (const [name, each] of Object.entries(value)) size += name.length + 3 + sizeOf(each)
  return size
}

/** Gives a check for an order that a policy has allowed. The agents of one tree share their quota. */
export function createQuota({ accounts, clock }: Pick<GateDeps, 'accounts' | 'clock'>) {
  const maySignFree = createRateLimit(FREE_REQUESTS_PER_MINUTE, MINUTE, clock)
  const mayStore = createRateLimit(UNBUDGETED_MB_PER_DAY * KB, DAY, clock)

  /** The kilobytes of a step that no budget answers for. */
  function unbudgetedSize(step: Step): number {
    const size = sizeOf(step.payload) / KB
    if (size > MAX_SIGNATURE_KB && !isTransaction(step.payload))
      throw new WalletError(
        'TOO_LARGE',
        `A signature that a policy allows may cover at most ${MAX_SIGNATURE_KB} kB of data.`,
      )
    return isFree(step) ? Math.max(size, ORDINARY_KB) : Math.max(size - ORDINARY_KB, 0)
  }

  return function assertWithinQuota({ signer: { accountId }, steps }: Order): void {
    const size = steps.reduce((sum, step) => sum + unbudgetedSize(step), 0)
    if (size === 0) return
    const rootId = accounts.lineage(accountId).at(-1)?.id ?? accountId
    if (steps.every(isFree) && !maySignFree(rootId))
      throw new WalletError(
        'RATE_LIMITED',
        `An agent may have ${FREE_REQUESTS_PER_MINUTE} requests a minute signed that cost nothing, such as sign-ins. Try again shortly.`,
      )
    if (!mayStore(rootId, size))
      throw new WalletError(
        'RATE_LIMITED',
        `An agent may have ${UNBUDGETED_MB_PER_DAY} MB a day signed in free or very large requests. Ordinary payments still work.`,
      )
  }
}
