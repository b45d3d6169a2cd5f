/** The purchases of the table of features, by MCP alone and with enough runs for a steady ratio. */
import { table } from '@/tools/eval/table'
import { openInterfaces } from '../features/interfaces'
import { measureRow } from '../features/measure'
import { purchases } from '../features/rows/purchases'
import { setStage } from '../features/stage'
import { measurement } from '../measurement'
import { figure } from '../print'

const CASES = [
  { key: 'purchaseOverBare', name: 'Purchase by x402', runs: 80 },
  { key: 'largePurchaseOverBare', name: 'Purchase by x402, 100 kB', runs: 20 },
  { key: 'mppPurchaseOverBare', name: 'Purchase by MPP', runs: 20 },
  { key: 'batchOverBare', name: 'Batch of 20 purchases', runs: 4 },
]

export const purchase = measurement({
  keys: {
    purchaseOverBare: {
      meaning: 'an x402 purchase by MCP, over the official client’s with a bare key',
      goal: '1.4 or less',
    },
    largePurchaseOverBare: { meaning: 'the same, with 100 kB each way' },
    mppPurchaseOverBare: { meaning: 'a purchase by MPP, over mppx’s' },
    batchOverBare: { meaning: 'a batch of 20, over as many four at a time' },
  },
  async measure({ prepare, size, wants, log }) {
    const setting = await prepare()
    const stage = await setStage(setting)
    const callers = await openInterfaces(stage, setting.teardown)
    const rows = []
    for (const { key, name, runs } of CASES.filter(({ key }) => wants(key))) {
      log(`${name}…`)
      const row = purchases.find((each) => each.name === name)
      if (!row) throw new Error(`The table of features has no row "${name}".`)
      const attempt = async () => {
        const { mcp, bare, isDone } = await row.attempt(stage)
        return { mcp, bare, isDone }
      }
      const counts = size.short ? { warmUps: 0, runs: 1 } : { warmUps: runs / 4, runs }
      const { mcp } = (await measureRow({ name, attempt }, stage, callers, counts)).cells
      if (mcp) rows.push({ key, name, ...mcp })
    }
    const lines = rows.map(({ name, ms, baselineMs }) => [
      name,
      figure(ms, 1),
      figure(baselineMs, 1),
    ])
    return {
      figures: Object.fromEntries(rows.map(({ key, ratio }) => [key, ratio])),
      details: { purchases: rows },
      tables: [table(['In ms', 'By MCP', 'Bare key'], lines)],
    }
  },
})
