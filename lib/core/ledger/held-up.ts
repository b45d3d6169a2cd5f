import { relayerOf } from '@/lib/chains/request'
import { type MirrorSource, mirrorOpen } from './open-mirror'

/** Returns a reader of the transactions that do not go on by themselves. */
export function watchHeldUp(ledger: MirrorSource) {
  const read = mirrorOpen(ledger, ['transaction'], ({ holdUp, status, payload, chainId }) => {
    const isUnsettled = status === 'unsent' && relayerOf(payload) === 'facilitator'
    return holdUp || isUnsettled ? { isStuck: !!holdUp, isUnsettled, chainId } : undefined
  })
  return async () => {
    const held = await read()
    return {
      stuck: held.filter(({ isStuck }) => isStuck).length,
      unsettled: [...new Set(held.flatMap((each) => (each.isUnsettled ? each.chainId : [])))],
    }
  }
}
