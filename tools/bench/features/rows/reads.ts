import { erc20Abi, formatUnits } from 'viem'
import { DAY } from '@/lib/base/time/duration'
import { type Row, shows } from '../row'
import { PER_DAY } from '../stage'

export const balance: Row = {
  name: 'Balance',
  async attempt({ chain, reins, bare }) {
    const read = { address: chain.usdc, abi: erc20Abi, args: [reins.address] } as const
    const held = formatUnits(await chain.balanceOf(reins.address), 6)
    return {
      provider: ['aesp_getBalance', { asset: 'USDC' }],
      library: () => reins.balance({ asset: 'USDC' }),
      mcp: ['yault_check_balance', { token: 'USDC' }],
      bare: async () =>
        formatUnits(await bare.readContract({ ...read, functionName: 'balanceOf' }), 6),
      isDone: shows(`"${held}"`),
    }
  },
}

/** They are timed in a new wallet, and again with a long history. */
export const reads: Row[] = [
  {
    name: 'Status',
    attempt: ({ reins }) => ({
      provider: ['aesp_getStatus', {}],
      library: () => reins.wallet(),
      command: ['status'],
      isDone: shows(reins.address),
    }),
  },
  {
    name: 'Budget',
    attempt: () => ({
      provider: ['aesp_getBudget', {}],
      library: (reins) => reins.budget(),
      isDone: shows(`"${PER_DAY}"`),
    }),
  },
  {
    name: 'What can be spent',
    attempt: () => ({
      provider: ['aesp_getSpendable', {}],
      library: (reins) => reins.spendable(),
      mcp: ['yault_check_budget', {}],
      isDone: shows('You can spend'),
    }),
  },
  {
    name: 'History',
    attempt: ({ info }) => ({
      paired: ['aesp_listPayments', {}],
      library: (reins) => reins.history(),
      mcp: ['reins_history', {}],
      command: ['payments'],
      screens: (owner) => owner.time('activity.list', { accountId: info.agent.id, limit: 20 }),
      isDone: shows('USDC', '"confirmed"'),
    }),
  },
  {
    name: 'Statement of a week',
    attempt() {
      const day = new Date(Date.now() - 7 * DAY).toISOString().slice(0, 10)
      const from = new Date(day)
      return {
        paired: ['aesp_getStatement', { from: from.toISOString() }],
        command: ['history', '--from', day],
        screens: (owner) => owner.time('books.statement', { from: from.getTime() }),
        isDone: shows('"closing"', 'USDC'),
      }
    },
  },
  {
    name: 'Holdings',
    attempt: ({ info }) => ({
      screens: (owner) => owner.time('holdings.get', {}),
      isDone: shows(info.agent.id, 'USDC'),
    }),
  },
  {
    name: 'Backup, with its check of the password',
    attempt: () => ({ screens: (owner) => owner.timeBackup(), isDone: shows('reins-backup') }),
  },
]
