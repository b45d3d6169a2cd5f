import { requestTables } from '../markdown'
import { measure } from '../measure'
import { measurement } from '../measurement'
import { reportOn } from '../report'
import { IN_FLIGHT } from '../trial'

export const requests = measurement({
  keys: {
    overFloor: { meaning: 'a signature’s median, over the floor’s', goal: '1.2 or less' },
    historyGrowth: { meaning: 'with a long history, over none', goal: '1.1 or less' },
    parallelGain: { meaning: `the rate with ${IN_FLIGHT} in flight, over one`, goal: '2 or more' },
    overPeer: { meaning: `with ${IN_FLIGHT} in flight, over the peer’s`, goal: '2 or less' },
    bridgeOverPage: { meaning: 'the bridge’s median, over a page’s' },
    searchOverPopup: { meaning: 'a search’s first page, over the popup', goal: '3 or less' },
    statementOverPopup: { meaning: 'a month’s statement, over the popup', goal: '10 or less' },
    backupOverPopup: { meaning: 'a backup, over the popup', goal: '12 or less' },
  },
  async measure({ prepare, size }) {
    const report = reportOn(await measure(await prepare(), size))
    return { figures: report, details: report, tables: requestTables(report) }
  },
})
