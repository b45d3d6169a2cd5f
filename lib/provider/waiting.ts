import type { Money } from '@/lib/base/asset/asset'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { encodeJson } from '@/lib/base/text/json'
import type { ChainId } from '@/lib/chains/network'
import { readTime } from '@/lib/core/gate/judge'
import { budgetsOf } from '@/lib/features/books/budgets'
import type { WalletWith } from '@/lib/wallet'

/** Updates the ledger if the node answers quickly. Otherwise its figures err on the safe side. */
export function freshen(
  wallet: WalletWith<'tracker'>,
  accountId: string,
  chainId: ChainId,
): Promise<void> {
  return waitAtMost(1, wallet.tracker.catchUp(accountId, chainId))
}

export type BudgetUses =
  'accounts' | 'registry' | 'ledger' | 'clock' | 'tracker' | 'chainAt' | 'isChargeInDoubt'

/** Whether the budgets shown rest on time that only the computer's clock says has passed. */
async function restsOnClock(wallet: WalletWith<BudgetUses>, accountId: string, money: Money) {
  const { time } = wallet.ledger
  if (time.isCurrent(money) || time.wasJustRead(money)) return false
  const agent = wallet.accounts.agent(accountId)
  const [shown, proven] = await Promise.all([
    budgetsOf(wallet, agent),
    budgetsOf({ ...wallet, timeOf: time.proven }, agent),
  ])
  return encodeJson(shown) !== encodeJson(proven)
}

/** Like `freshen`, for budgets. It asks the node only where the answer is likely to change them. */
export async function freshenBudgets(
  wallet: WalletWith<BudgetUses>,
  accountId: string,
  chainId: ChainId,
) {
  const { money } = wallet.registry.network(chainId)
  const place = { accountId, chainId }
  async function checkCharges() {
    if (await wallet.isChargeInDoubt(place, wallet.clock()))
      await wallet.tracker.catchUp(accountId, chainId)
  }
  async function checkTime() {
    if (await restsOnClock(wallet, accountId, money)) await readTime(wallet, place, money)
  }
  await waitAtMost(1, Promise.allSettled([checkCharges(), checkTime()]))
}
