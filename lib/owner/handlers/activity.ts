import type { activityCommands } from '@/lib/api/owner/commands/activity'
import { chartsOf } from '@/lib/features/books/dollar-chart'
import { quotesOf } from '@/lib/features/holdings/quotes'
import { listActivity } from '../activity'
import { searchActivity } from '../activity-search'
import type { HandlersOf } from '../handler'

type Uses = 'profile' | 'clock' | 'accounts' | 'registry' | 'ledger' | 'addressAt' | 'prices'

export const activityHandlers: HandlersOf<typeof activityCommands, Uses> = {
  'activity.list': ({ wallet }, query) => listActivity(wallet, query),
  'activity.search': ({ wallet }, query) => searchActivity(wallet, query),
  async 'activity.prices'({ wallet }, { entryId }) {
    const [entry] = await wallet.ledger.getMany([entryId])
    return entry ? quotesOf(wallet, entry) : {}
  },
  'agent.spending': async ({ wallet }, { agentId, span }) =>
    chartsOf(wallet, wallet.accounts.agent(agentId), span),
}
