import type { Measured } from './measure'
import { spreadOf, summarize } from './summary'

export type Report = ReturnType<typeof reportOn>

export function reportOn(measured: Measured) {
  const { size, chromium, turns, peerLatencies, moments, tasks, components } = measured
  const reins = summarize(turns.reins.trials)
  const history = summarize(turns.history.trials)
  const bridge = summarize(turns.bridge.trials)
  const floor = summarize(turns.floor.trials)
  const peer = peerLatencies.length > 0 ? spreadOf(peerLatencies) : null
  return {
    overFloor: reins.medianMs / floor.medianMs,
    historyGrowth: history.medianMs / reins.medianMs,
    parallelGain: reins.parallelPerSecond / reins.serialPerSecond,
    overPeer: peer && 1000 / reins.parallelPerSecond / peer.medianMs,
    bridgeOverPage: bridge.medianMs / reins.medianMs,
    ...tasks,
    trials: size.rounds,
    requests: size.requests,
    agents: size.agents,
    reins,
    history,
    bridge,
    floor,
    peer,
    ...moments,
    components,
    chromium,
  }
}
