import { table } from '@/tools/eval/table'
import { timeComponents } from '../components'
import { measurement } from '../measurement'
import { figure } from '../print'
import { startWallet } from '../wallet'

export const components = measurement({
  keys: { signingMs: { meaning: 'signing EIP-712 data alone, in ms' } },
  async measure({ prepare, size, log }) {
    const setting = await prepare()
    const wallet = await startWallet(setting)
    log('Timing the components…')
    const timed = await timeComponents(wallet.page, setting, wallet, size)
    const rows = timed.map(({ name, medianMs, iqrMs, runs }) => [
      name,
      figure(medianMs, 3),
      figure(iqrMs, 3),
      figure(runs),
    ])
    return {
      figures: { signingMs: timed.find(({ name }) => name === 'Sign EIP-712 data')?.medianMs },
      details: { components: timed },
      tables: [table(['Component', 'Median, ms', 'Interquartile range, ms', 'Runs'], rows)],
    }
  },
})
