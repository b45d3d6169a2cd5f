/** An EIP-3009 signature from a page and through the bridge, beside the floor's and the peer's. */
import { table } from '@/tools/eval/table'
import { measurement } from '../measurement'
import { whileResting } from '../moments'
import { PEER, startPeer } from '../peer'
import { figure } from '../print'
import { timeEach } from '../stopwatch'
import { fromBridge, fromPage, startFloor } from '../subjects'
import { type Summary, spreadOf, summarize } from '../summary'
import { IN_FLIGHT, runTrial, type Trial } from '../trial'
import { startWallet } from '../wallet'

const H2_LIMIT_MS = 200

export const signature = measurement({
  keys: {
    overFloor: { meaning: 'a signature’s median, over the floor’s', goal: '1.2 or less' },
    tailOverFloor: { meaning: 'the same at the 99th percentile', goal: '1.7 or less' },
    parallelGain: { meaning: `the rate with ${IN_FLIGHT} in flight, over one`, goal: '2 or more' },
    overPeer: { meaning: `with ${IN_FLIGHT} in flight, over the peer’s`, goal: '2 or less' },
    bridgeOverPage: { meaning: 'the bridge’s median, over a page’s' },
  },
  async measure({ prepare, size: { rounds, requests }, wants, log }) {
    const setting = await prepare()
    const [wallet, bare, signAsPeer] = await Promise.all([
      startWallet(setting),
      startFloor(setting),
      startPeer(setting).catch((error: unknown) => {
        log(`The peer does not run here, so there is no figure for it. ${error}`)
      }),
    ])
    const trials: Record<'reins' | 'bridge' | 'floor', Trial[]> = {
      reins: [],
      bridge: [],
      floor: [],
    }
    const peerLatencies: number[] = []
    for (let round = 1; round <= rounds; round++) {
      log(`Signatures, trial ${round} of ${rounds}…`)
      await whileResting([wallet], async () => {
        trials.floor.push(await runTrial(fromPage(bare), requests))
        if (signAsPeer) peerLatencies.push(...(await timeEach(signAsPeer, requests)))
      })
      trials.reins.push(await runTrial(fromPage(wallet), requests))
      if (wants('bridgeOverPage')) trials.bridge.push(await runTrial(fromBridge(wallet), requests))
    }

    const [reins, floor] = [summarize(trials.reins), summarize(trials.floor)]
    const bridge = trials.bridge.length > 0 ? summarize(trials.bridge) : undefined
    const peer = signAsPeer ? spreadOf(peerLatencies) : null
    const h2 = reins.medianMs < H2_LIMIT_MS ? 'holds' : 'fails'
    return {
      figures: {
        overFloor: reins.medianMs / floor.medianMs,
        tailOverFloor: reins.p99Ms / floor.p99Ms,
        parallelGain: reins.parallelPerSecond / reins.serialPerSecond,
        overPeer: peer && 1000 / reins.parallelPerSecond / peer.medianMs,
        ...(bridge && { bridgeOverPage: bridge.medianMs / reins.medianMs }),
      },
      details: {
        trials: rounds,
        requests,
        reins,
        bridge,
        floor,
        peer,
        chromium: wallet.browser.context.browser()?.version(),
      },
      tables: [
        tableOf({ Page: reins, ...(bridge && { Bridge: bridge }), Floor: floor }),
        `H2, a median under ${H2_LIMIT_MS} ms end to end, ${h2}.` +
          (peer ? ` The peer, ${PEER}, takes ${figure(peer.medianMs, 2)} ms.` : ''),
      ],
    }
  },
})

function tableOf(columns: Record<string, Summary>): string {
  const row = (label: string, name: keyof Summary, digits: number) => [
    label,
    ...Object.values(columns).map((summary) => figure(summary[name], digits)),
  ]
  return table(
    ['Request to signature', ...Object.keys(columns)],
    [
      row('Median, ms', 'medianMs', 2),
      row('Interquartile range, ms', 'iqrMs', 2),
      row('99th percentile, ms', 'p99Ms', 2),
      row('Signatures a second, one at a time', 'serialPerSecond', 0),
      row(`Signatures a second, ${IN_FLIGHT} in flight`, 'parallelPerSecond', 0),
    ],
  )
}
