/** What an agent can pay by itself, under all its policies and those of the agents above it. */
import { addressKey } from '@/lib/base/asset/address'
import type { Money } from '@/lib/base/asset/asset'
import { min } from '@/lib/base/asset/bounds'
import { inline } from '@/lib/base/text/visible'
import { chainName, coinOf, type Network } from '@/lib/chains/network'
import { isPrivate, type Privacy } from '../agents/privacy'
import { type Limits, totalsOf } from './budget'
import type { PolicyTerms } from './complete'
import { assetsOf } from './coverage'
import {
  assetsOn,
  type Catalog,
  describeAsset,
  describeAssets,
  describeLimits,
  ending,
  provisos,
  where,
} from './describe'
import { sponsorCapFor } from './guards'
import { admits, listsOf } from './lists'
import { type AgentLimits, canPay, canPayOthers, inForce, payingPolicies } from './overlap'
import { hasOwnBudget, nameOf } from './policy'
import { maySwap, slippageOf } from './slippage'
import { DOLLARS, isInDollars } from './unit'
import { type Ceiling, formatUnits, type Level, UNLIMITED, unitsOf, worstDay } from './worst-case'

export type Member = AgentLimits & { label: string; privacy?: Privacy | undefined }

/** The statement for one asset, or for dollars. */
export type Statement = {
  asset: string
  money: Money
  /** Whom it can pay, and the worst case. */
  summary: string
  /** One line for each limit that has a part in that. */
  limits: string[]
  /** The worst case in a day, to `LIMIT_DECIMALS`. Absent if nothing limits it. */
  worstCase: bigint | undefined
}

type Subject = {
  lineage: readonly Member[]
  levels: PolicyTerms[][]
  /** What its figures are in: an asset, or dollars. */
  unit: string
  symbol: string
  catalog: Catalog
}

const all = new Intl.ListFormat('en-GB', { type: 'conjunction' })
const quoted = (name: string) => `“${inline(name)}”`

/** `lineage` is the agent, then each agent above it. With no statement, it can pay nothing. */
export function statementsOf(
  lineage: readonly Member[],
  catalog: Catalog,
  now: number,
): Statement[] {
  const [agent] = lineage
  if (!agent) return []
  const unitOf = ({ extensions }: Limits) => builtInName(extensions.asset, catalog)
  const keyOf = (limits: Limits) => `${limits.extensions.money} ${unitOf(limits)}`
  const groups = Map.groupBy(inForce(agent, now).filter(canPay), keyOf)

  return [...groups.values()].flatMap((group) => {
    const [first] = group
    if (!first) return []
    const unit = unitOf(first)
    const { symbol, name } = describeAsset(unit, catalog)
    const touches = (limits: Limits) => group.some((each) => shareAnAsset(each, limits, catalog))
    // The agent's policies for single assets are left to their own statements.
    const isPart = (policy: PolicyTerms, height: number) =>
      touches(policy) && (height > 0 || unit !== DOLLARS || isInDollars(policy))
    const levels = payingPolicies(lineage, isPart, now)
    const heading = { asset: name, money: first.extensions.money }
    if (levels.some((level) => level.length === 0))
      return { ...heading, summary: whyNothing(lineage), limits: [], worstCase: 0n }

    const subject = { lineage, levels, unit, symbol, catalog }
    const totals = lineage.map(({ guards }) => totalsOf(guards).filter(touches))
    const bounds = levels.map((policies, height) =>
      levelOf(subject, policies, totals[height] ?? []),
    )
    const [worst, usual] = [worstDay(bounds, true), worstDay(bounds, false)]
    const limits = levels.flatMap((policies, height) => [
      ...policies.map((policy) => policyLine(subject, policy, height)),
      ...(totals[height] ?? []).flatMap((total) => totalLine(subject, total, height) ?? []),
    ])
    const hasMore = unit === DOLLARS && hasSingleAssets(groups, first)
    const summary = [
      hasMore
        ? `Under its policies in dollars, it can ${payees(subject)}`
        : `It can ${payees(subject)}`,
      swapping(subject),
      worstCase(subject, worst, usual),
      hasMore && 'Its policies for single assets can add to that.',
      sponsoredFees(subject, group),
      escalation(subject),
    ]
    return {
      ...heading,
      summary: summary.filter(Boolean).join(' '),
      limits,
      worstCase: worst.amount < UNLIMITED ? worst.amount : undefined,
    }
  })
}

const hasSingleAssets = (groups: Map<string, PolicyTerms[]>, { extensions: { money } }: Limits) =>
  [...groups.values()].flat().some((each) => !isInDollars(each) && each.extensions.money === money)

/** A policy may give USDC, a coin or WETH by its id, and it is the same money as under its name. */
function builtInName(asset: string, catalog: Catalog): string {
  if (!asset.includes('/')) return asset
  const known = catalog.networks
    .flatMap((network) => assetsOn(network, catalog))
    .find(({ id }) => id === asset)
  return known?.name ?? known?.wraps?.name ?? asset
}

function shareAnAsset(first: Limits, second: Limits, catalog: Catalog): boolean {
  if (first.extensions.money !== second.extensions.money) return false
  const [a, b] = [first, second].map(({ extensions }) =>
    assetsOf(extensions)?.map((asset) => builtInName(asset, catalog)),
  )
  return !a || !b || a.some((asset) => b.includes(asset))
}

/** Whether the figures of `limits` can be read in the statement's unit. USDC is a dollar. */
function isComparable({ unit, catalog }: Subject, { extensions }: Limits): boolean {
  const atPar = (asset: string) => (asset === 'USDC' ? DOLLARS : asset)
  return atPar(builtInName(extensions.asset, catalog)) === atPar(unit)
}

/** A total that names one chain's token by its id does not hold on the other chains. */
function holdsForAll({ levels: [own = []], unit, catalog }: Subject, total: Limits): boolean {
  const held = assetsOf(total.extensions)
  const isHeld = (asset: string) =>
    !held || held.includes(asset) || held.includes(builtInName(asset, catalog))
  return own.every(({ extensions }) => {
    const assets = assetsOf(extensions)
    if (unit === DOLLARS) return assets ? assets.every(isHeld) : !held
    return (assets ?? [unit]).filter((each) => builtInName(each, catalog) === unit).every(isHeld)
  })
}

/** With no price at hand, a limit in another unit bounds nothing. */
function levelOf(subject: Subject, policies: PolicyTerms[], totals: Limits[]): Level {
  return {
    policies: policies.map((policy) =>
      isComparable(subject, policy) ? policy : { ...policy, conditions: {} },
    ),
    totals: totals.filter((total) => isComparable(subject, total) && holdsForAll(subject, total)),
    // Every policy in an asset's statement counts that asset. In dollars, each counts its own list.
    counted: ({ extensions }) =>
      subject.unit === DOLLARS ? (assetsOf(extensions)?.toSorted().join() ?? '') : '',
  }
}

const labelAt = ({ lineage }: Subject, height: number) => quoted(lineage[height]?.label ?? '')

function whyNothing(lineage: readonly Member[]): string {
  const cause =
    lineage.length > 1
      ? 'what its policies allow, an agent above it or a block list does not'
      : 'all its payees are on the block list'
  return `It can pay nothing by itself: ${cause}.`
}

const addressCount = (count: number) =>
  count === 1 ? 'the one listed address' : `the ${count} listed addresses`

/** The limits in their own unit, and what they count where the heading does not say it. */
function limitsInWords({ unit, catalog }: Subject, limits: Limits): string {
  const asset = builtInName(limits.extensions.asset, catalog)
  const figures = describeLimits(limits.conditions, describeAsset(asset, catalog).symbol)
  if (isInDollars(limits)) return `${figures}, across ${describeAssets(limits.extensions, catalog)}`
  return asset === unit ? figures : `${figures}, for ${describeAssets(limits.extensions, catalog)}`
}

function totalLine(subject: Subject, total: Limits, height: number): string | undefined {
  if (subject.unit !== DOLLARS && !isInDollars(total) && !holdsForAll(subject, total))
    return undefined
  const whose = height ? `In all, through ${labelAt(subject, height)}` : 'In all'
  return `${whose}: ${limitsInWords(subject, total)}.`
}

function policyLine(subject: Subject, policy: PolicyTerms, height: number): string {
  const policies = subject.lineage[height]?.policies ?? []
  const name = `${quoted(nameOf(policy, policies))}${height ? ` of ${labelAt(subject, height)}` : ''}`
  const { addresses, chains } = listsOf(policy.conditions)
  const listed = addresses.size ? addressCount(addresses.size) : 'any address'
  const whom = !maySwap(policy)
    ? listed
    : canPayOthers(policy)
      ? `swaps and ${listed}`
      : 'swaps only'
  const networks = chains.size ? ` ${where(policy, subject.catalog)}` : ''
  const shares = subject.levels[height]?.some((each) => each !== policy && !hasOwnBudget(each))
  const budget = hasOwnBudget(policy)
    ? ', from a budget of its own'
    : shares
      ? ', from the shared budget'
      : ''
  const limits = limitsInWords(subject, policy)
  const line = `${name}: ${whom}${networks}, ${limits}${budget}.`
  const { symbol } = describeAsset(policy.extensions.asset, subject.catalog)
  return [line, ...provisos(policy, symbol), ending(policy)].filter(Boolean).join(' ')
}

/** Only EVM networks have swaps that a policy can allow. */
const isSwappable = (unit: string) =>
  unit.includes('/') ? unit.startsWith('eip155:') : unit !== 'SOL' && unit !== 'BTC'

function swapping({ levels, unit }: Subject): string | undefined {
  if (!isSwappable(unit)) return undefined
  const swappers = levels.map((level) => level.filter(maySwap))
  if (!swappers[0]?.length) return undefined
  if (swappers.some((level) => level.length === 0)) return 'An agent above it allows no swaps.'
  const most = Math.min(...swappers.map((level) => Math.max(...level.map(slippageOf))))
  return `It can swap, losing at most ${most}% a swap, and what it sells counts as spent.`
}

/** The rest of a sentence that begins "It can". */
function payees({ lineage, levels: spending }: Subject): string {
  const levels = spending.map((level) => level.filter(canPayOthers))
  if (levels.some((level) => level.length === 0)) return 'pay nobody.'
  const listsIn = (level: PolicyTerms[]) =>
    level.map(({ conditions }) => listsOf(conditions).addresses)
  const confining = levels.map(listsIn).filter((lists) => lists.every(({ size }) => size > 0))
  const blocked = new Set(lineage.flatMap(({ guards }) => guards.blockList.map(addressKey)))
  if (confining.length > 0) {
    const listed = new Set(confining.flat().flatMap((list) => [...list]))
    const { length } = [...listed].filter(
      (address) =>
        !blocked.has(address) &&
        confining.every((lists) => lists.some((list) => list.has(address))),
    )
    return `pay only ${length === 1 ? 'one address' : `${length} addresses`}.`
  }
  const anyone = `pay any address${blocked.size > 0 ? ' that is not blocked' : ''}`
  const [own = []] = levels
  const open = own.filter(({ conditions }) => listsOf(conditions).addresses.size === 0)
  if (open.length === own.length) return `${anyone}.`
  const names = open.map((policy) => quoted(nameOf(policy, lineage[0]?.policies ?? [])))
  return `${anyone}, under ${all.format(names)}, whatever its other policies list.`
}

function worstCase(subject: Subject, worst: Ceiling, usual: Ceiling): string {
  const { symbol, levels } = subject
  const say = (amount: bigint) => formatUnits(amount, symbol)
  if (worst.amount >= UNLIMITED) {
    if (subject.unit === DOLLARS) return 'Worst case in a day: all that it holds of those assets.'
    if (levels[0]?.some((policy) => !isComparable(subject, policy)))
      return `Worst case in a day: no figure in ${symbol} bounds it, since it can also spend ${symbol} under a policy in dollars.`
    const kept = (levels[0] ?? [])
      .map(({ conditions }) => unitsOf(conditions.minBalanceAfter ?? 0))
      .reduce(min)
    return `Worst case in a day: all the ${symbol} that it holds${kept ? ` above ${say(kept)}` : ''}.`
  }
  const turning =
    worst.amount > usual.amount
      ? ` as one month turns into the next (otherwise ${say(usual.amount)})`
      : ''
  const source = worst.height
    ? ` That limit is set by ${labelAt(subject, worst.height)}.`
    : worst.isTotal
      ? ' That limit is set by its total.'
      : ''
  return `Worst case in a day: ${say(worst.amount)}${turning}, plus network fees.${source}`
}

/** What the owner's account may pay on top, on the networks where these policies can spend. */
function sponsoredFees(
  { lineage, catalog, unit }: Subject,
  policies: readonly PolicyTerms[],
): string | undefined {
  if (isPrivate(lineage[0])) return undefined
  function isUsed(network: Network): boolean {
    const chain = chainName(network.chainId)
    const isThere = (asset: string) =>
      asset === 'USDC'
        ? network.usdc
        : asset === coinOf(network).name || asset.startsWith(`${chain}/`)
    return policies.some(({ conditions, extensions }) => {
      const assets = unit === DOLLARS ? extensions.assets : [unit]
      const isOpen = extensions.money === network.money && admits(listsOf(conditions).chains, chain)
      return isOpen && (assets?.some(isThere) ?? true)
    })
  }
  const coins = new Set(catalog.networks.filter(isUsed).map(({ coin }) => coin))
  const caps = [...coins].flatMap((symbol) => {
    const cap = lineage.map(({ guards }) => unitsOf(sponsorCapFor(guards, symbol) ?? 0)).reduce(min)
    return cap > 0n ? formatUnits(cap, inline(symbol)) : []
  })
  if (caps.length === 0) return undefined
  return `Your own account pays at most ${all.format(caps)} a day of its fees.`
}

function escalation({ lineage: [agent, parent] }: Subject): string | undefined {
  const asksParent = agent?.policies.some((policy) => policy.escalation === 'ask_parent_agent')
  return parent && asksParent
    ? `${quoted(parent.label)} may approve more without you, within its own limits.`
    : undefined
}
