import { measurement } from '../measurement'
import { timeBursts } from '../transfers/burst'
import { timeTransfers } from '../transfers/single'
import { openStage } from '../transfers/stage'

const FULL = { rounds: 9, burst: 100 }
const SHORT = { rounds: 1, burst: 4 }

export const transfer = measurement({
  keys: {
    transferOverBare: {
      meaning: 'a token transfer by the library’s `pay`, 100 ms from the node, over viem’s',
      goal: '0.7 or less',
    },
    accountOverBare: { meaning: 'the same by viem, with the library’s account' },
    transferOverNonceManager: { meaning: '`pay`, over viem’s with its nonce manager' },
    transferOverBareWithoutFill: {
      meaning: '`pay`, over viem’s on a node without `eth_fillTransaction`',
    },
  },
  async measure({ prepare, size, signal }) {
    const { rounds } = size.short ? SHORT : FULL
    const transfer = await timeTransfers(await openStage(await prepare()), rounds, signal)
    const figures = {
      transferOverBare: transfer.payMs / transfer.bareMs,
      accountOverBare: transfer.accountMs / transfer.bareMs,
      transferOverNonceManager: transfer.payMs / transfer.bareWithNonceManagerMs,
      transferOverBareWithoutFill: transfer.payMs / transfer.bareWithoutFillMs,
    }
    return { figures, details: { transfer } }
  },
})

export const burst = measurement({
  keys: {
    burstOverBare: {
      meaning: `${FULL.burst} transfers at once until mined, on the rough network, over viem’s`,
      goal: '0.5 or less',
    },
  },
  async measure({ prepare, size, signal }) {
    const { burst: count } = size.short ? SHORT : FULL
    const burst = await timeBursts(await openStage(await prepare()), count, signal)
    return {
      figures: { burstOverBare: burst.pay.seconds / burst.bare.seconds },
      details: { burst },
    }
  },
})
