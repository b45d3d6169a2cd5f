import { type Asset, isAssetName } from '@/lib/base/asset/asset'
import { inline } from '@/lib/base/text/visible'
import { networkOfChain, resolveChain } from '@/lib/chains/built-in'
import type { Method } from '@/lib/chains/effects/row'
import {
  coinOf,
  type Network,
  type Token,
  tokenId,
  usdcOf,
  wrappedCoinOf,
} from '@/lib/chains/network'
import type { PolicyTerms } from './complete'
import { assetsOf, type Coverage } from './coverage'
import { selectorOf } from './fields'
import { type Conditions, DEFAULT_AUTHORIZATION_SECONDS, hasOwnBudget, hasScope } from './policy'
import { maySwap, slippageOf } from './slippage'
import { DOLLARS, isInDollars } from './unit'
import { DOLLAR_WORD, formatLimit } from './worst-case'

/** What gives names to the chains and assets in a policy. */
export type Catalog = { networks: readonly Network[]; tokens: readonly Token[] }

const all = new Intl.ListFormat('en-GB', { type: 'conjunction' })

/** One policy as a plain paragraph. What the agent can do under all of them is in `statement.ts`. */
export function describePolicy(terms: PolicyTerms, catalog: Catalog): string {
  const { conditions, extensions } = terms
  const { symbol } = describeAsset(extensions.asset, catalog)
  const name = describeAssets(extensions, catalog)
  return [
    `Under this policy the agent may spend ${name} (${extensions.money} money) ${where(terms, catalog)}, ${describeLimits(conditions, symbol)}.`,
    isInDollars(terms) &&
      'The limits hold for all of them together, each at its price when it is spent.',
    hasOwnBudget(terms) && 'The policy has a budget of its own.',
    ...methods(terms),
    maySwap(terms) && swaps(terms),
    ...provisos(terms, symbol),
    scopes[terms.scope],
    hasScope(terms, 'commitment') && arbitration(terms),
    ending(terms),
    escalations[terms.escalation],
  ]
    .filter(Boolean)
    .join(' ')
}

/** The assets that the wallet lists on a network, as far as they have names to show. */
export function assetsOn(network: Network, { tokens }: Catalog) {
  const { chainId, usdc } = network
  const added = tokens
    .filter((token) => token.chainId === chainId)
    .map(({ address, symbol }) => ({ id: tokenId(chainId, address), symbol, contract: address }))
  const known = [coinOf(network), usdc ? usdcOf(network, usdc) : [], wrappedCoinOf(network) ?? []]
  const assets: Pick<Asset, 'id' | 'name' | 'symbol' | 'contract' | 'wraps'>[] = [
    ...known.flat(),
    ...added,
  ]
  return assets.filter((asset) => assets.find(({ id }) => id === asset.id) === asset)
}

export function describeAsset(asset: string, catalog: Catalog) {
  if (asset === DOLLARS) return { symbol: DOLLAR_WORD, name: 'US dollars' }
  if (isAssetName(asset)) return { symbol: asset, name: asset }
  const known = catalog.networks
    .flatMap((network) => assetsOn(network, catalog))
    .find(({ id }) => id === asset)
  if (!known) return { symbol: 'tokens', name: `the asset ${asset}` }
  const symbol = inline(known.symbol)
  // A contract picks its own symbol, so its address goes with it.
  return { symbol, name: known.contract ? `${symbol} at ${known.contract}` : symbol }
}

/** What a policy or a total covers. */
export function describeAssets(coverage: Coverage, catalog: Catalog): string {
  const names = assetsOf(coverage)?.map((asset) => describeAsset(asset, catalog).name)
  return names ? all.format(names) : 'every asset that has a price'
}

export function where({ conditions, extensions }: PolicyTerms, { networks }: Catalog): string {
  const assets = assetsOf(extensions) ?? []
  const own = assets.some(isAssetName) ? [] : assets.flatMap((id) => id.split('/', 1))
  const chains = conditions.allowListChains?.length ? conditions.allowListChains : own
  if (chains.length === 0) return `on any ${extensions.money === 'real' ? 'real' : 'test'} network`
  const names = chains.map((written) => {
    const network = networkOfChain(resolveChain(written), networks)
    return network ? inline(network.name) : `"${inline(written)}" (unknown to Reins)`
  })
  return `on ${all.format(new Set(names))}`
}

const limitWords = [
  ['maxAmountPerTx', 'per payment'],
  ['maxAmountPerDay', 'in any 24 hours'],
  ['maxAmountPerWeek', 'in any 7 days'],
  ['maxAmountPerMonth', 'per calendar month'],
] as const

export function describeLimits(conditions: Conditions, symbol: string): string {
  const parts = limitWords.flatMap(([condition, words]) => {
    const limit = conditions[condition]
    return limit === undefined ? [] : `${formatLimit(limit, symbol)} ${words}`
  })
  return parts.length === 0 ? 'with no limit on the amount' : `up to ${all.format(parts)}`
}

const methodWords: Record<string, string> = {
  transfer: 'send payments',
  approve: 'grant capped token approvals',
  sign_in: 'sign in to sites',
  deposit: 'deposit into vaults',
  redeem: 'redeem from vaults',
  allowance: 'set up allowances',
  commit: 'commit to deals',
  dispute: 'file disputes',
  swap: 'swap tokens',
} satisfies Record<Method, string>

function swaps(terms: PolicyTerms): string {
  const what = isInDollars(terms)
    ? 'these assets for one another'
    : 'it for an asset that any of its policies covers'
  return `It may swap ${what} on Uniswap, losing at most ${slippageOf(terms)}% a swap against the price feeds. What it sells counts as spent, and what it buys must return to it.`
}

function methods(terms: PolicyTerms): string[] {
  const { allowListMethods = [], allowListAddresses = [] } = terms.conditions
  if (allowListMethods.join() === 'swap') return ['The policy lets the agent pay nobody.']
  const { length } = allowListAddresses
  const listed = length === 1 ? 'the one listed address' : `the ${length} listed addresses`
  const payees = length === 0 ? 'The policy covers any address' : `The policy covers only ${listed}`
  if (allowListMethods.length === 0)
    return [
      `${payees}, by any method that Reins can read, such as transfers and capped approvals, but no swaps.`,
    ]
  const builder = allowListMethods.map((method) =>
    selectorOf(method) ? `call ${method}` : (methodWords[method] ?? method),
  )
  const sentences = [`${payees}, and lets the agent only ${all.format(builder)}.`]
  // Such a call passes only where its contract is listed too.
  if (allowListMethods.some(selectorOf))
    sentences.push(
      length > 0
        ? 'A listed call that Reins cannot read can pass its value, and that contract’s allowances, on to anyone.'
        : 'It lists no contract, so it allows no call that Reins cannot read.',
    )
  return sentences
}

export function provisos({ conditions, extensions }: PolicyTerms, symbol: string) {
  const { timeWindow: hours, requireReviewBeforeFirstPay } = conditions
  const minimum = conditions.minBalanceAfter
  const seconds = extensions.maxAuthorizationSeconds ?? DEFAULT_AUTHORIZATION_SECONDS
  return [
    hours && `It may act only from ${hours.start} to ${hours.end}, ${extensions.timeZone} time.`,
    minimum !== undefined && `It must leave ${formatLimit(minimum, symbol)} in its account.`,
    requireReviewBeforeFirstPay && 'Its first payment needs your approval.',
    seconds !== DEFAULT_AUTHORIZATION_SECONDS &&
      `What it signs may stay usable for up to ${describeSeconds(seconds)}.`,
  ]
}

export const ending = ({ expiresAt }: PolicyTerms) =>
  expiresAt && `The policy ends on ${expiresAt.slice(0, 10)} at ${expiresAt.slice(11, 16)} UTC.`

const timeUnits = [
  [86_400, 'day'],
  [3600, 'hour'],
  [60, 'minute'],
] as const

/** Never rounded, since it is a limit. */
export function describeSeconds(seconds: number): string {
  const [size, unit] = timeUnits.find(([each]) => seconds > 0 && seconds % each === 0) ?? [
    1,
    'second',
  ]
  return `${seconds / size} ${unit}${seconds === size ? '' : 's'}`
}

const scopes: Record<PolicyTerms['scope'], string | undefined> = {
  auto_payment: undefined,
  negotiation: 'It may also negotiate.',
  commitment: 'It may also negotiate and sign commitments.',
  full: 'It may also negotiate, sign commitments and delegate to child agents.',
}

function arbitration({ extensions }: PolicyTerms): string {
  return extensions.allowDealsWithoutArbitrator
    ? 'It may commit to deals with no arbitrator, where a cheat can keep half of the price, or all that was paid in advance.'
    : 'A deal must have an arbitrator who can rule on it.'
}

const escalations: Record<PolicyTerms['escalation'], string> = {
  ask_human: 'What no policy allows waits for your approval.',
  ask_parent_agent: 'What no policy allows goes to its parent agent, or to you if it has none.',
  block: 'What no policy allows is refused without asking you, unless another policy asks.',
}
