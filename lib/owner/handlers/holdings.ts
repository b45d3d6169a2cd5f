import type { holdingsCommands } from '@/lib/api/owner/commands/holdings'
import { quotesAtHand } from '@/lib/features/holdings/quotes'
import { spentInLastDay } from '@/lib/features/holdings/spent'
import { dealView } from '../deal-view'
import type { HandlersOf } from '../handler'

type Uses =
  | 'clock'
  | 'accounts'
  | 'registry'
  | 'ledger'
  | 'journal'
  | 'addressAt'
  | 'trust'
  | 'portfolio'
  | 'prices'

export const holdingsHandlers: HandlersOf<typeof holdingsCommands, Uses> = {
  async 'holdings.get'({ wallet }) {
    const { networks, deals, ...held } = await wallet.portfolio()
    const chainIds = networks.map(({ chainId }) => chainId)
    const spent = await spentInLastDay(wallet, chainIds)
    const assets = [...held.positions, ...held.exposures, ...spent].map(({ asset }) => asset)
    return {
      ...held,
      networks: networks.map((each) => {
        const { name, money } = wallet.registry.network(each.chainId)
        return { ...each, name, money }
      }),
      spent,
      prices: await quotesAtHand(wallet, assets),
      deals: deals.map((deal) => {
        const { id, agent, role, stage, commitment, due, overdue } = dealView(wallet, deal)
        return { id, agent, role, stage, commitment, due, overdue }
      }),
    }
  },
}
