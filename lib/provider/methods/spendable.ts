/** "What can I spend?", in one answer. */
import { getBudgetSchema } from '@/lib/api/provider/payments'
import type { SpendableReport } from '@/lib/api/provider/spendable'
import { toDecimal } from '@/lib/base/asset/amount'
import { inline } from '@/lib/base/text/visible'
import { chainName } from '@/lib/chains/network'
import { OWNER } from '@/lib/core/agents/agent'
import { mayShare } from '@/lib/core/policy/coverage'
import { canPayOthers } from '@/lib/core/policy/overlap'
import { nameOf } from '@/lib/core/policy/policy'
import { maySwap, slippageOf } from '@/lib/core/policy/slippage'
import { isInDollars } from '@/lib/core/policy/unit'
import {
  type Funds,
  isBoundByPromises,
  type Spendable,
  spendableOf,
} from '@/lib/features/books/spendable'
import { type Method, method, siteOf, sole } from '../method'
import { subjectOf } from '../subject'
import { type BudgetUses, freshen, freshenBudgets } from '../waiting'

export type SpendableUses =
  BudgetUses | 'freezes' | 'holdings' | 'profile' | 'balances' | 'keyring' | 'prices'

const inOwnUnit = ({ asset, held }: Funds) =>
  held === undefined ? null : toDecimal(held, asset.decimals ?? 0)

function reportOf({ policy, budget, funds, total, perPayment }: Spendable) {
  const { decimals } = budget.asset
  const whole = (units?: bigint) => (units === undefined ? null : toDecimal(units, decimals))
  const payable = (units?: bigint) => whole(canPayOthers(policy) ? units : 0n)
  const sumOf = (some: Funds[]) =>
    some.every(({ held }) => held !== undefined)
      ? some.reduce((sum, { balance = 0n }) => sum + balance, 0n)
      : undefined
  return {
    policyId: budget.policyId,
    asset: budget.assetName,
    total: payable(total),
    perPayment: payable(perPayment),
    ...(maySwap(policy) && { swaps: { total: whole(total), maxSlippage: slippageOf(policy) } }),
    left: Object.fromEntries(
      budget.windows.map(({ window, remaining }) => [window, toDecimal(remaining, decimals)]),
    ),
    balances: [...Map.groupBy(funds, ({ network }) => network)].map(([network, there]) => ({
      chain: chainName(network.chainId),
      network: network.name,
      amount: whole(sumOf(there)),
      ...(isInDollars(policy) && {
        assets: there.map((each) => ({
          asset: each.asset.name ?? each.asset.id,
          amount: inOwnUnit(each),
          dollars: whole(each.balance),
        })),
      }),
    })),
  }
}

function sentencesFor({ policy, budget, funds, obstacle, total, perPayment }: Spendable): string[] {
  const { symbol, decimals, money } = budget.asset
  const { allowListAddresses = [], minBalanceAfter } = policy.conditions
  const [isDollars, pays] = [isInDollars(policy), canPayOthers(policy)]
  // Without separators, so that a figure can be given back as an amount.
  const amount = (units: bigint) => `${toDecimal(units, decimals)} ${symbol}`
  const largest = perPayment ?? budget.perTransaction
  const [verb, act] = !pays && maySwap(policy) ? ['sell', 'swap'] : ['spend', 'payment']
  const atOnce = largest && largest !== total ? `, at most ${amount(largest)} in one ${act}` : ''
  function holding(each: Funds): string {
    if (each.held === undefined)
      return `unknown${isDollars ? ` ${each.asset.symbol}` : ''} (no answer)`
    if (!isDollars) return amount(each.held)
    const worth = each.balance === undefined ? 'no price now' : amount(each.balance)
    return `${inOwnUnit(each)} ${inline(each.asset.symbol)} (${worth})`
  }
  const held = funds
    .filter((each) => !isDollars || each.held !== 0n)
    .map((each) => `${holding(each)} on ${each.network.name}`)
  const left = budget.windows.map(
    ({ window, remaining, reserved }) =>
      `${amount(remaining)} (${window}${reserved ? `, after ${amount(reserved)} reserved for grants` : ''})`,
  )
  const headline = obstacle
    ? `You can ${verb} no ${symbol} unasked now: ${obstacle}.`
    : total === undefined
      ? `You can ${verb} what you hold${isDollars ? '' : ` of ${symbol}`}, within the limits${atOnce}.`
      : `You can ${verb} ${amount(total)} now without the owner${atOnce}.`
  const covered = budget.assets?.join(', ') ?? 'every asset that has a price'
  return [
    headline,
    isDollars &&
      `That is one budget across ${covered}. Give amounts in the asset that you ${verb}.`,
    !pays && maySwap(policy) && 'The policy allows swaps, and no payments.',
    maySwap(policy) && `A swap may lose at most ${slippageOf(policy)}%.`,
    `Balance: ${held.join(', ') || 'none on the networks in use'}.`,
    left.length > 0 && `Left of the limits: ${left.join(', ')}.`,
    minBalanceAfter !== undefined && `${minBalanceAfter} ${symbol} must stay.`,
    pays && allowListAddresses.length > 0 && 'Only listed payees may be paid.',
    funds.some(
      ({ network, asset, held }) => network.coin === asset.symbol && (!isDollars || held),
    ) && `Leave some${isDollars ? ' of the coin' : ''} for the network fee.`,
    money === 'play' && 'It is test money.',
  ].filter((sentence) => sentence !== false)
}

function summaryOf(all: Spendable[], hasParent: boolean): string {
  if (all.length === 0) return 'No policy is in force, so nothing is paid without the owner.'
  const policies = all.map(({ policy }) => policy)
  const shareFunds = policies.some(({ extensions: a }, at) =>
    policies.slice(at + 1).some(({ extensions: b }) => a.money === b.money && mayShare(a, b)),
  )
  return [
    ...all.map((each) => {
      const name = all.length > 1 ? [`${inline(nameOf(each.policy, policies))}:`] : []
      return [...name, ...sentencesFor(each)].join(' ')
    }),
    ...(shareFunds ? ['Policies for one asset share its funds: do not add them up.'] : []),
    ...(hasParent ? ['A parent agent’s other rules also apply.'] : []),
  ].join('\n')
}

export const getSpendable: Method<SpendableUses> = method(
  sole(getBudgetSchema),
  async (invocation, [asked]): Promise<SpendableReport> => {
    const { wallet } = invocation
    const accountId = subjectOf(invocation, asked.agent)
    if (accountId === OWNER) return { summary: summaryOf([], false), spendable: [] }
    const { chainId } = siteOf(invocation)
    await freshenBudgets(wallet, accountId, chainId)
    const agent = wallet.accounts.agent(accountId)
    let all = await spendableOf(wallet, agent, chainId)
    // A payment that has left the balance is taken off twice until the ledger hears of it.
    if (all.some(isBoundByPromises)) {
      await freshen(wallet, accountId, chainId)
      all = await spendableOf(wallet, agent, chainId)
    }
    return { summary: summaryOf(all, agent.parentId !== undefined), spendable: all.map(reportOf) }
  },
)
