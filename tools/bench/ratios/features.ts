/** Every feature by every interface that offers it, beside a bare key or a no-op from the same run. */
import { table } from '@/tools/eval/table'
import { INTERFACES, type Interface, openInterfaces } from '../features/interfaces'
import { type Measured, measureRow } from '../features/measure'
import type { Row } from '../features/row'
import { agreements } from '../features/rows/agreements'
import { contracts } from '../features/rows/contracts'
import { otherChains } from '../features/rows/other-chains'
import { newAddress, payments } from '../features/rows/payments'
import { purchases } from '../features/rows/purchases'
import { balance, reads } from '../features/rows/reads'
import { setStage } from '../features/stage'
import { measurement } from '../measurement'
import { figure } from '../print'

const PAST = { payments: 10_000, agents: 100 }
const RUNS = {
  small: { warmUps: 2, runs: 5 },
  large: { warmUps: 1, runs: 3 },
  short: { warmUps: 0, runs: 1 },
}
const TITLES: Record<Interface, string> = {
  page: 'Page',
  library: 'Library',
  mcp: 'MCP',
  command: 'Command',
  rpc: '`reins rpc`',
  screens: 'Screens',
}

const worstOf = (...rows: Measured[]) =>
  Math.max(...rows.flatMap(({ cells }) => Object.values(cells).map(({ ratio }) => ratio)))

const time = (ms: number) => figure(ms, ms < 10 ? 1 : 0)

/** The worst row comes first, and each row's worst cell is bold. */
function tableOf(title: string, rows: Measured[]): string[] {
  const cellsOf = (row: Measured) =>
    INTERFACES.map((each) => {
      const cell = row.cells[each]
      if (!cell) return ''
      const ratio = `${figure(cell.ratio, 1)}×`
      return `${time(cell.ms)}, ${cell.ratio === worstOf(row) ? `**${ratio}**` : ratio}`
    })
  const lines = [...rows]
    .sort((a, b) => worstOf(b) - worstOf(a))
    .map((row) => [row.name, ...(row.bareMs ? [time(row.bareMs)] : []), ...cellsOf(row)])
  const head = [title, ...(rows[0]?.bareMs ? ['Bare key'] : []), ...Object.values(TITLES)]
  return rows.length > 0 ? [table(head, lines)] : []
}

export const features = measurement({
  keys: {
    worstOverBare: { meaning: 'the worst feature and interface, over a bare key' },
    worstOverNoOp: { meaning: 'the worst of the rest, over a no-op' },
  },
  async measure({ prepare, size, rows: words, log }) {
    const setting = await prepare()
    const stage = await setStage(setting)
    const callers = await openInterfaces(stage, setting.teardown)
    const measured: Measured[] = []

    const picked = (rows: Row[]) =>
      rows
        .filter(({ isLarge }) => !(isLarge && size.short))
        .filter(({ name }) => words?.test(name) ?? true)
    async function measureEach(rows: Row[]): Promise<void> {
      for (const row of picked(rows)) {
        log(`${row.name}…`)
        const runs = RUNS[size.short ? 'short' : row.isLarge ? 'large' : 'small']
        measured.push(await measureRow(row, stage, callers, runs))
      }
    }
    const postBooks = () => stage.withOwner((owner) => owner.timePosting())

    // So that the reads have something to show.
    await stage.reins.pay({ to: newAddress(), amount: '1' })
    await stage.reins.swap({ sell: 'USDC', buy: 'WETH', amount: '1' })
    await postBooks()
    await measureEach([...reads, balance])
    await measureEach([...purchases, ...contracts, ...otherChains, ...agreements, ...payments])
    const long = reads.map(
      (row): Row => ({ ...row, name: `${row.name}, long history`, isLarge: true }),
    )
    if (picked(long).length > 0) {
      await stage.addHistory(PAST)
      await postBooks()
      await measureEach(long)
    }
    if (measured.length === 0) throw new Error('No row has such a name.')

    const withPeer = measured.filter(({ bareMs }) => bareMs)
    const others = measured.filter(({ bareMs }) => !bareMs)
    return {
      figures: {
        ...(withPeer.length > 0 && { worstOverBare: worstOf(...withPeer) }),
        ...(others.length > 0 && { worstOverNoOp: worstOf(...others) }),
      },
      details: { features: measured },
      tables: [
        ...tableOf('Time in ms, and over a bare key', withPeer),
        ...tableOf('Time in ms, and over a no-op', others),
      ],
    }
  },
})
