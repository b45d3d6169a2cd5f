/** A page's signatures in a wallet with many agents, with the popup open and closed in turns. */
import { table } from '@/tools/eval/table'
import { measurement } from '../measurement'
import { PROOF } from '../owner'
import { figure } from '../print'
import { WARM_UP } from '../stopwatch'
import { fromPage } from '../subjects'
import { spreadOf } from '../summary'
import { run } from '../trial'
import { POLICIES, type RunningWallet, startWallet } from '../wallet'

async function openPopup({ browser: { context, extensionId } }: RunningWallet, agents: number) {
  const page = await context.newPage()
  await page.setViewportSize({ width: 400, height: 600 })
  await page.goto(`chrome-extension://${extensionId}/popup.html`)
  await page
    .locator('.agent')
    .nth(agents - 1)
    .waitFor()
  return page
}

const mean = (values: number[]) => values.reduce((sum, each) => sum + each, 0) / values.length

export const popup = measurement({
  keys: {
    popupOpenOverClosed: {
      meaning: 'a signature’s median with the popup open, over with it closed',
      goal: '1.1 or less',
    },
  },
  async measure({ prepare, size: { rounds, requests, agents }, log }) {
    const wallet = await startWallet(await prepare())
    await wallet.withOwner(async ({ call }) => {
      for (let count = 2; count <= agents; count++)
        await call('agent.create', { label: `Agent ${count}`, policies: POLICIES }, PROOF)
    })
    async function sign(): Promise<number[]> {
      await run(fromPage(wallet), { count: WARM_UP, inFlight: 1 })
      return (await run(fromPage(wallet), { count: requests, inFlight: 1 })).latencies
    }

    const taken = { closed: [] as number[], open: [] as number[] }
    async function signWith(state: keyof typeof taken): Promise<void> {
      const page = state === 'open' ? await openPopup(wallet, agents) : undefined
      taken[state].push(...(await sign()))
      await page?.close()
    }
    await sign()
    for (let round = 1; round <= rounds; round++) {
      log(`Signatures with the popup closed and open, trial ${round} of ${rounds}…`)
      const order = ['closed', 'open'] as const
      for (const state of round % 2 ? order : order.toReversed()) await signWith(state)
    }

    const summaryOf = (latencies: number[]) => ({ ...spreadOf(latencies), meanMs: mean(latencies) })
    const [closed, open] = [summaryOf(taken.closed), summaryOf(taken.open)]
    const row = (label: string, name: keyof typeof open) => [
      label,
      figure(closed[name], 2),
      figure(open[name], 2),
    ]
    return {
      figures: { popupOpenOverClosed: open.medianMs / closed.medianMs },
      details: { signatureByPopup: { agents, closed, open } },
      tables: [
        table(
          [`A signature, with ${agents} agents`, 'Popup closed', 'Popup open'],
          [
            row('Median, ms', 'medianMs'),
            row('Mean, ms', 'meanMs'),
            row('99th percentile, ms', 'p99Ms'),
          ],
        ),
      ],
    }
  },
})
