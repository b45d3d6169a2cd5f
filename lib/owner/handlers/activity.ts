import { spendingOf } from '@/lib/wallet/spending'
import { listActivity, searchActivity } from '../activity'
import type { activityCommands } from '../commands/activity'
import type { HandlersOf } from '../handler'

export const activityHandlers: HandlersOf<typeof activityCommands> = {
  'activity.list': ({ wallet }, query) => listActivity(wallet, query),
  'activity.search': ({ wallet }, query) => searchActivity(wallet, query),
  'agent.spending': async ({ wallet }, { agentId, span }) =>
    spendingOf(wallet, wallet.accounts.agent(agentId), span),
}
