import { measurement } from '../measurement'
import { ADDRESSES, AUTHORIZATIONS, measureReach } from '../reach'

const FULL = { transfers: 9, minutes: 10, hours: 6 }
const SHORT = { transfers: 1, minutes: 1, hours: 1 }

export const reach = measurement({
  keys: {
    transferCalls: { meaning: 'node calls for a token transfer', goal: '8 or fewer' },
    transferCallsRealMoney: { meaning: 'the same, with 5 confirmations', goal: '8 or fewer' },
    transferCallsPlainNode: { meaning: 'the same, on plain anvil', goal: '8 or fewer' },
    authorizationCallsPerSecond: {
      meaning: `node calls, with ${AUTHORIZATIONS} open`,
      goal: '1 or fewer',
    },
    idleHourCalls: { meaning: 'node calls, with no one-time address', goal: '60 or fewer' },
    idleHourCallsWithAddresses: {
      meaning: `the same, with ${ADDRESSES} unpaid`,
      goal: '60 or fewer',
    },
  },
  measure: async (bench) => ({
    figures: await measureReach(bench.size.short ? SHORT : FULL, bench),
  }),
})
