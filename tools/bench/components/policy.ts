import type { Asset } from '@/lib/base/asset/asset'
import { openDatabase } from '@/lib/base/storage/database'
import { createJournal } from '@/lib/base/storage/journal'
import { loadTable } from '@/lib/base/storage/table'
import { HOUR } from '@/lib/base/time/duration'
import type { Intent } from '@/lib/chains/effects/effect'
import { chainName } from '@/lib/chains/network'
import type { Agent } from '@/lib/core/agents/agent'
import type { Tally } from '@/lib/core/ledger/tally'
import { createTotals } from '@/lib/core/ledger/totals'
import { poolOf } from '@/lib/core/policy/budget'
import { decide } from '@/lib/core/policy/decide'
import { totalsNeeded } from '@/lib/core/policy/standing'
import type { Step } from '@/tools/bench/stopwatch'
import type { Payer } from '../authorization'

const SPENDS = 1000

export async function policySteps(agent: Agent, { chainId, token, from }: Payer): Promise<Step[]> {
  const { id, policies, guards } = agent
  const chain = chainName(chainId)
  const asset: Asset = {
    id: `${chain}/erc20:${token}`,
    money: 'play',
    name: 'USDC',
    symbol: 'USDC',
    decimals: 6,
    listed: true,
  }
  const amount = 10_000n
  const intent: Intent = {
    chain,
    money: 'play',
    effects: [{ kind: 'transfer', asset, to: from, amount }],
  }

  const journal = createJournal(await openDatabase())
  const tallies = await loadTable<Tally>(journal, 'tallies')
  const market = {
    assets: () => new Map(),
    isPriced: () => false,
    lastKnown: () => undefined,
    quotes: () => ({}),
  }
  const totals = createTotals(journal, tallies, Date.now, market)
  const spend = { accountId: id, pool: poolOf(asset), held: 0n, spent: amount }
  await journal.commit(() => {
    for (let age = SPENDS; age > 0; age--) totals.apply([spend], Date.now() - age * HOUR)
  })

  const query = ({ usage }: typeof totals) => usage(id, totalsNeeded(intent, policies, Date.now()))
  const standing = {
    policies,
    guards,
    used: await query(totals),
    hasPaid: () => true,
    spendable: () => undefined,
    hasUncapped: false,
    paymentsInLastMinute: 0,
  }
  const decision = () => decide(intent, standing, Date.now())
  if (decision().verdict !== 'allow') throw new Error('The policy should allow the payment.')

  return [
    { name: 'Policy decision', run: decision },
    { name: 'Budget query, three windows', run: () => query(totals) },
    {
      name: 'The same, first after a start',
      run: () => query(createTotals(journal, tallies, Date.now, market)),
    },
  ]
}
