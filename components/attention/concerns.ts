/** What needs the owner's attention. Names in a concern's text are the screen's to escape. */

import type { HoldingsView } from '@/lib/api/owner/commands/holdings'
import type { AgentView, UnlockedView } from '@/lib/api/owner/views'
import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { DAY, formatDuration, MINUTE } from '@/lib/base/time/duration'
import { type ChainId, tokenId } from '@/lib/chains/network'
import type { Agent } from '@/lib/core/agents/agent'
import { expiriesOf, isNear } from '@/lib/core/agents/expiry'
import { assetsOf, drawsOn } from '@/lib/core/policy/coverage'
import { DOLLARS } from '@/lib/core/policy/unit'
import { unknownInWords } from '../grants/words'
import { isWhole, only, sumsOf } from '../holdings/sums'
import { expiryInWords } from '../identity/expiry-words'
import { nodeTrouble } from '../network/health'
import { relayTrouble } from '../phone/health'
import type { Concern, Link } from './concern'
import { aboutGas } from './gas'

const BACKUP_AGE = 14 * DAY
/** Most outages end by themselves within this time. */
const RELAY_PATIENCE = 5 * MINUTE
/** A seller is told of its delivery deadline this long ahead. */
const DELIVERY_WARNING = DAY
/** An agent is low on funds when it holds less than this part of what it spent in a day. */
const LOW_FUNDS_DIVISOR = 10n

function aboutNodes({ networks, nodeHealth }: UnlockedView): Concern[] {
  return networks.flatMap((network) => {
    const trouble = nodeTrouble(network, nodeHealth[network.chainId] ?? [])
    if (!trouble) return []
    const action = { label: trouble.fix, about: `for ${network.name}`, route: 'networks' } as const
    return { key: `node ${network.chainId}`, tone: trouble.tone, text: trouble.text, action }
  })
}

function aboutRelay({ phones: { relay } }: UnlockedView, now: number): Concern[] {
  const trouble = relay && relayTrouble(relay.status)
  if (!trouble) return []
  const { text, since, isHolding } = trouble
  if (isHolding) return [{ key: 'relay', tone: 'danger', text, action: { goesOn: true } }]
  if (now - since < RELAY_PATIENCE) return []
  return [{ key: 'relay', tone: 'caution', text, action: { label: 'See relay', route: 'phone' } }]
}

function aboutStuck({ stuck }: UnlockedView): Concern[] {
  if (stuck === 0) return []
  const what = stuck === 1 ? '1 transaction is' : `${stuck} transactions are`
  const text = `${what} stuck: the network fee has risen above what Reins can pay unasked.`
  return [
    { key: 'stuck', tone: 'caution', text, action: { label: 'See activity', route: 'activity' } },
  ]
}

function aboutGrants(view: UnlockedView): Concern[] {
  return view.agents.flatMap((agent) =>
    view.unknownGrants
      .filter(({ accountId }) => accountId === agent.id)
      .map((place) => ({
        key: `grants ${agent.id} ${place.chainId}`,
        tone: 'danger',
        text: unknownInWords(agent, place, view),
        action: toAgent(agent),
      })),
  )
}

function aboutFacilitators({ networks, unsettled }: UnlockedView): Concern[] {
  return networks
    .filter(({ chainId }) => unsettled.includes(chainId))
    .map(({ chainId, name }) => ({
      key: `facilitator ${chainId}`,
      tone: 'caution',
      text: `The facilitator on ${name} is not settling payments. It may be down, or its free payments used up. Name another, or remove it.`,
      action: { label: 'See networks', route: 'networks' },
    }))
}

function aboutExpiries({ agents }: UnlockedView, now: number): Concern[] {
  return expiriesOf(agents)
    .filter((expiry) => isNear(expiry, now))
    .map((expiry) => {
      const { agent, policy, at } = expiry
      return {
        key: `expiry ${agent.id} ${policy?.id}`,
        tone: now < at ? 'caution' : 'danger',
        text: expiryInWords(expiry, now),
        action: policy
          ? { ...toAgent(agent), label: 'See policy', about: `of ${agent.label}` }
          : { renews: agent },
      }
    })
}

function toAgent({ id, label }: Agent): Link {
  return { label: 'See agent', about: label, route: `agents/${id}` }
}

/** What the owner can still do about a deal, or undefined while it only has to wait. */
function dealInWords(deal: HoldingsView['deals'][number], now: number): string | undefined {
  const { agent, role, stage, commitment, due = now, overdue } = deal
  const { price } = commitment ?? {}
  const kind = role === 'buyer' ? 'purchase' : 'sale'
  const it = `${agent.label}’s ${kind}${price ? ` for ${formatAmount(price.amount, price.asset)}` : ''}`
  const left = formatDuration(Math.max(due - now, 0))
  if (stage === 'held') return `The escrow could not pay out ${it}. Collect it.`
  if (stage === 'disputed')
    return overdue
      ? `Nobody ruled on ${it} in time. End the dispute to free the money.`
      : `${it} is in dispute, for another ${left}.`
  if (stage === 'delivered' && role === 'buyer')
    return overdue
      ? undefined
      : `${it} is marked as delivered. Unless it is disputed within ${left}, the seller is paid.`
  if (stage === 'delivered') return overdue ? `${it} can now be paid out.` : undefined
  if (role === 'buyer')
    return overdue ? `${it} was not delivered in time. Take the refund.` : undefined
  return !overdue && due - now < DELIVERY_WARNING
    ? `${it} must be delivered within ${left}, or the buyer can take a refund.`
    : undefined
}

function aboutDeals({ deals }: HoldingsView, now: number): Concern[] {
  return deals
    .toSorted((a, b) => (a.due ?? 0) - (b.due ?? 0))
    .flatMap((deal) => {
      const text = dealInWords(deal, now)
      if (!text) return []
      const tone = deal.stage === 'disputed' ? 'danger' : 'caution'
      const action = { label: 'See deal', route: `deals/${deal.id}` } as const
      return { key: `deal ${deal.id}`, tone, text, action }
    })
}

/** Whether a policy's asset exists on one of these networks. */
function isOnAny(assetName: string, { networks }: HoldingsView, view: UnlockedView): boolean {
  const isIn = ({ chainId }: { chainId: ChainId }) =>
    networks.some((each) => each.chainId === chainId)
  const names = [
    ...view.networks.filter(isIn).flatMap(({ coin, usdc }) => (usdc ? [coin, 'USDC'] : coin)),
    ...view.tokens.filter(isIn).map(({ chainId, address }) => tokenId(chainId, address)),
  ]
  return names.includes(assetName)
}

/** An agent is said to lack an asset only once every network with that money has answered. */
function lacksFunds(agent: AgentView, holdings: HoldingsView, view: UnlockedView): string[] {
  const needs = new Map(
    agent.budgets.map((each) => [`${each.asset.money} ${each.assetName}`, each]),
  )
  return [...needs.values()].flatMap((budget) => {
    const {
      assetName,
      assets,
      asset: { money, symbol },
    } = budget
    const own = only(holdings, { money, has: (id) => id === agent.id })
    const names = assetsOf({ asset: assetName, assets })
    const isThere = names?.some((name) => isOnAny(name, own, view)) ?? own.networks.length > 0
    if (!isThere || !isWhole(own)) return []
    const isIt = ({ asset }: { asset: Asset }) => drawsOn(budget, asset)
    const spendable = own.positions.filter(({ kind }) => kind === 'account' || kind === 'derived')
    const [held] = sumsOf(spendable.filter(isIt))
    if (assetName === DOLLARS) return held ? [] : `${agent.label} has nothing to spend.`
    if (!held) return `${agent.label} has no ${symbol} to spend.`
    const spent = own.spent.find(isIt)?.amount ?? 0n
    return held.amount * LOW_FUNDS_DIVISOR < spent
      ? `${agent.label} has only ${formatAmount(held.amount, held.asset)} left.`
      : []
  })
}

function aboutFunds(view: UnlockedView, holdings: HoldingsView): Concern[] {
  // A frozen agent pays nothing, and has often been emptied on purpose.
  return view.agents
    .filter(({ frozen }) => !frozen)
    .flatMap((agent) => {
      const withoutFunds = lacksFunds(agent, holdings, view).map(
        (text): Concern => ({
          key: `${agent.id} ${text}`,
          tone: 'caution',
          text,
          action: toAgent(agent),
        }),
      )
      return [...withoutFunds, ...aboutGas(agent, holdings, view)]
    })
}

function aboutBackup({ agents, lastBackupAt }: UnlockedView, now: number): Concern[] {
  // A wallet that was set up today has little to lose, and its owner enough to read.
  const hasHistory = agents.some(({ createdAt }) => now - createdAt > DAY)
  if (!hasHistory || now - (lastBackupAt ?? -Infinity) < BACKUP_AGE) return []
  const text = lastBackupAt
    ? `Your last backup is ${formatDuration(now - lastBackupAt)} old.`
    : 'You have no backup. The phrase brings back your funds, but not your policies or history.'
  return [{ key: 'backup', tone: 'caution', text, action: { label: 'Back up', route: 'backup' } }]
}

/** The gravest first. Without `holdings`, those that the wallet's view alone shows. */
export function concernsOf(
  view: UnlockedView,
  holdings: HoldingsView | undefined,
  now: number,
): Concern[] {
  const all = [
    ...aboutRelay(view, now),
    ...aboutGrants(view),
    ...aboutNodes(view),
    ...(holdings ? aboutDeals(holdings, now) : []),
    ...aboutStuck(view),
    ...aboutFacilitators(view),
    ...aboutExpiries(view, now),
    ...(holdings ? aboutFunds(view, holdings) : []),
    ...aboutBackup(view, now),
  ]
  return all.sort((a, b) => Number(b.tone === 'danger') - Number(a.tone === 'danger'))
}
