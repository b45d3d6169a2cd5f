import type { Command } from 'commander'
import {
  type Balance,
  type BudgetReport,
  balanceSchema,
  budgetSchema,
  receiptSchema,
  statusSchema,
} from '@/lib/api/provider/payments'
import { spendableSchema } from '@/lib/api/provider/spendable'
import { inline } from '@/lib/base/text/visible'
import { ReinsError, refusal } from '../../error'
import { tidy } from '../../fetch/sweep'
import type { Connection } from '../../link/connection'
import { tokenFor } from '../../pairings'
import { isRemote } from '../../remote/place'
import type { Context } from '../context'
import { parseWait, showReceipt } from '../receipt'
import { columns } from '../terminal'

/** A node that is down, or a locked wallet, must not hide the rest of the status. */
function orWhyNot(error: unknown): string {
  if (error instanceof ReinsError) return error.message
  throw error
}

function balanceRows(balance: Balance | string): string[][] {
  if (typeof balance === 'string') return [['Balance', balance]]
  return balance.balances.map(({ amount, symbol }) => ['Balance', `${amount} ${symbol}`])
}

function budgetRows(report: BudgetReport | string): string[][] {
  if (typeof report === 'string') return [['Budget', report]]
  return report.budgets.flatMap(({ name, budget, limitedBy, asset, perTransaction, windows }) => {
    const notes = [
      name !== undefined && inline(name),
      budget === 'own' && 'its own budget',
      limitedBy && `held down by ${limitedBy === 'total' ? 'the agent’s total' : 'a parent agent'}`,
    ].filter(Boolean)
    return [
      ...(perTransaction === undefined ? [] : [`${perTransaction} ${asset} per payment`]),
      ...windows.map(
        ({ window, limit, remaining }) => `${remaining} of ${limit} ${asset} left (${window})`,
      ),
    ].map((figures) => ['Budget', [figures, ...notes].join(', ')])
  })
}

async function showAgent(
  { print, endAs, home, name }: Context,
  wallet: Connection,
  chain?: string,
): Promise<void> {
  const asking = wallet.request('aesp_getStatus').then((found) => statusSchema.parse(found))
  const reading = wallet
    .request('aesp_getBalance', [{ chain }])
    .then((found) => balanceSchema.parse(found))
  const [status, balance, budget, room] = await Promise.all([
    asking,
    chain === undefined ? reading.catch(orWhyNot) : reading,
    wallet.request('aesp_getBudget', [{}]).then((found) => budgetSchema.parse(found), orWhyNot),
    wallet
      .request('aesp_getSpendable', [{}])
      .then((found) => spendableSchema.parse(found), orWhyNot),
  ])
  // A remote agent cannot see whether the owner's wallet is locked.
  const remote = await tokenFor({ home, name }).then(isRemote, () => false)
  const shown = typeof balance === 'string' ? status : balance
  const network = status.networks.find((each) => each.chain === shown.chain)
  print(
    {
      ...status,
      ...(network && { chain: network.chain, chainId: network.chainId, address: network.address }),
      balances: typeof balance === 'string' ? null : balance.balances,
      budgets: typeof budget === 'string' ? null : budget.budgets,
      ...(typeof room === 'string' ? { summary: room, spendable: null } : room),
    },
    [
      ...columns([
        ...(remote ? [] : [['Wallet', status.wallet]]),
        ['Agent', `${status.agent?.label} (${status.frozen ? 'frozen' : status.agent?.status})`],
        ['Address', shown.address],
        ['Network', network ? `${network.name} (${network.money} money)` : status.chain],
        ...balanceRows(balance),
        ...budgetRows(budget),
      ]),
      ...(typeof room === 'string' ? [] : ['', ...room.summary.split('\n')]),
    ],
  )
  if (status.frozen) endAs('frozen')
  else if (status.wallet === 'locked') endAs('locked')
}

export function define(command: Command, context: Context): void {
  command
    .description(
      'Show the agent, its balance, its budget and what it can spend now. Given an id, show that request, or finish that fetch.',
    )
    .argument('[requestId]')
    .option('--chain <network>', 'whose address and balance to show (default: the connection’s)')
    .option('--wait <seconds>', 'how long to wait, if the request is pending', parseWait)
    .action(
      async (requestId: string | undefined, { wait, chain }: { wait?: number; chain?: string }) => {
        if (requestId === undefined && wait !== undefined)
          throw refusal('INVALID_PARAMS', '--wait needs the id of a request.')
        const wallet = await context.connect()
        const { home } = context
        await tidy(wallet, home)
        if (requestId === undefined) return showAgent(context, wallet, chain)
        const { resumeFetch } = await import('../../fetch')
        const { showFetched, watchDelivery } = await import('../fetched')
        const { isStreamed, ...watch } = watchDelivery(context)
        const fetched = await resumeFetch(wallet, requestId, { ...watch, home, waitSeconds: wait })
        if (fetched) return showFetched(context, fetched, undefined, isStreamed())
        const receipt = await wallet.request('aesp_getRequest', [{ requestId, waitSeconds: wait }])
        showReceipt(context, receiptSchema.parse(receipt))
      },
    )
}
