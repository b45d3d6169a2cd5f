/** A policy as the editor's controls hold it, and the way back. */
import { assertPrecision, readDecimal } from '@/lib/base/asset/amount'
import { builtInAssets, isAssetName } from '@/lib/base/asset/asset'
import { figureIn, splitUnit } from '@/lib/base/asset/denomination'
import { DOLLAR_DECIMALS } from '@/lib/base/asset/dollars'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { tokenId } from '@/lib/chains/network'
import { amountConditions, completeDraft, type PolicyTerms } from '@/lib/core/policy/complete'
import { type Catalog, describeAsset, describeSeconds } from '@/lib/core/policy/describe'
import { limitSchema, selectorOf } from '@/lib/core/policy/fields'
import { DEFAULT_AUTHORIZATION_SECONDS, draftSchema, nameSchema } from '@/lib/core/policy/policy'
import { slippageOf, slippageSchema } from '@/lib/core/policy/slippage'
import { DOLLARS } from '@/lib/core/policy/unit'
import { attempt, type Problem } from '../ui/problem'
import { readAddresses, readCalls } from './typed-lists'
import { formatExpiry, readExpiry, readSeconds, readTimeOfDay } from './typed-times'

export type Entries = ReturnType<typeof toEntries>

export function toEntries({ conditions, extensions, scope, escalation, expiresAt }: PolicyTerms) {
  const methods = conditions.allowListMethods ?? []
  const seconds = extensions.maxAuthorizationSeconds ?? DEFAULT_AUTHORIZATION_SECONDS
  return {
    name: extensions.name ?? '',
    ownBudget: extensions.budget === 'own',
    asset: extensions.asset,
    assets: extensions.assets ?? [],
    money: extensions.money,
    maxAmountPerTx: String(conditions.maxAmountPerTx ?? ''),
    maxAmountPerDay: String(conditions.maxAmountPerDay ?? ''),
    maxAmountPerWeek: String(conditions.maxAmountPerWeek ?? ''),
    maxAmountPerMonth: String(conditions.maxAmountPerMonth ?? ''),
    minBalanceAfter: String(conditions.minBalanceAfter ?? ''),
    addresses: (conditions.allowListAddresses ?? []).join('\n'),
    chains: conditions.allowListChains ?? [],
    methods: methods.filter((method) => !selectorOf(method)),
    maxSlippage: String(slippageOf({ extensions })),
    calls: methods.filter(selectorOf).join('\n'),
    firstPayment: conditions.requireReviewBeforeFirstPay ?? false,
    start: conditions.timeWindow?.start ?? '',
    end: conditions.timeWindow?.end ?? '',
    timeZone: extensions.timeZone,
    authorization: describeSeconds(seconds),
    noArbitrator: extensions.allowDealsWithoutArbitrator ?? false,
    expiry: expiresAt === undefined ? '' : formatExpiry(expiresAt),
    scope,
    escalation,
  }
}

/** `terms` is there only when `problems` is empty. A problem's field is a key of `Entries`. */
export type Reading = { terms?: PolicyTerms | undefined; problems: Problem[] }

/**
 * `base` with the owner's edits. Only entries that were touched are read, so the rest keep the
 * very value that they had, seconds and spelling included.
 */
export function readEntries(
  entries: Entries,
  base: PolicyTerms,
  catalog: Catalog,
  now: number,
): Reading {
  const { asset, money, timeZone, scope, escalation } = entries
  const conditions = { ...base.conditions }
  const extensions = { ...base.extensions, asset, money, timeZone }
  const terms = { ...base, scope, escalation, conditions, extensions }
  const untouched = toEntries(base)
  const problems: Problem[] = []

  /** Sets `target[key]` if one of `sources` was touched. Reading nothing removes it. */
  function edit<Target, Key extends keyof Target>(
    target: Target,
    key: Key,
    sources: (keyof Entries)[],
    read: () => Target[Key] | undefined,
  ) {
    if (sources.every((name) => sameEntry(entries[name], untouched[name]))) return
    const { value, problem } = attempt(read)
    if (problem) problems.push(problem)
    else if (value === undefined) delete target[key]
    else target[key] = value
  }

  for (const name of amountConditions)
    edit(conditions, name, [name, 'asset'], () =>
      ifTyped(entries[name], (typed) => readLimit(typed, name, asset, catalog)),
    )
  edit(extensions, 'assets', ['assets', 'asset'], () =>
    asset === DOLLARS ? ifAny(entries.assets) : undefined,
  )
  // While swaps are off the field is hidden, and what was typed there must not stop a save.
  if (entries.methods.includes('swap'))
    edit(extensions, 'maxSlippage', ['maxSlippage'], () =>
      ifTyped(entries.maxSlippage, readSlippage),
    )
  edit(extensions, 'name', ['name'], () =>
    ifTyped(entries.name, (typed) => parse(nameSchema, typed, 'name')),
  )
  edit(extensions, 'budget', ['ownBudget'], () => (entries.ownBudget ? 'own' : undefined))
  edit(conditions, 'allowListAddresses', ['addresses'], () =>
    ifAny(readAddresses(entries.addresses, 'addresses')),
  )
  edit(conditions, 'allowListChains', ['chains'], () => ifAny(entries.chains))
  edit(conditions, 'allowListMethods', ['methods', 'calls'], () =>
    ifAny([...new Set([...entries.methods, ...readCalls(entries.calls, 'calls')])]),
  )
  edit(conditions, 'requireReviewBeforeFirstPay', ['firstPayment'], () => entries.firstPayment)
  edit(conditions, 'timeWindow', ['start', 'end'], () => readHours(entries))
  edit(extensions, 'maxAuthorizationSeconds', ['authorization'], () =>
    ifTyped(entries.authorization, (typed) => readSeconds(typed, 'authorization')),
  )
  edit(
    extensions,
    'allowDealsWithoutArbitrator',
    ['noArbitrator'],
    () => entries.noArbitrator || undefined,
  )
  edit(terms, 'expiresAt', ['expiry'], () =>
    ifTyped(entries.expiry, (typed) => readExpiry(typed, 'expiry', now)),
  )
  if (problems.length > 0) return { problems }

  const { problem } = attempt(() =>
    completeDraft(parse(draftSchema, terms), { networks: catalog.networks, money, timeZone }),
  )
  return problem ? { problems: [problem] } : { terms, problems }
}

/** The error to throw on saving, so that the form takes the owner to the field. */
export function firstOf(problems: readonly Problem[]): Error {
  const { field = 'policy', complaint = 'is not complete.' } = problems[0] ?? {}
  return invalidParams(field, complaint)
}

function sameEntry(a: Entries[keyof Entries], b: Entries[keyof Entries]): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b
  return a.length === b.length && a.every((item) => b.includes(item))
}

function ifTyped<Value>(typed: string, read: (typed: string) => Value): Value | undefined {
  return typed.trim() === '' ? undefined : read(typed)
}

function ifAny(list: string[]): string[] | undefined {
  return list.length > 0 ? list : undefined
}

function decimalsOf(asset: string, { tokens }: Catalog): number {
  if (asset === DOLLARS) return DOLLAR_DECIMALS
  if (isAssetName(asset)) return builtInAssets[asset]
  return tokens.find(({ chainId, address }) => tokenId(chainId, address) === asset)?.decimals ?? 18
}

/** A limit may name its own unit, as in "50 dollars" or "0.5 ETH", and no other. */
function figureOfLimit(typed: string, field: string, asset: string, catalog: Catalog): string {
  if (asset !== DOLLARS) return figureIn(typed, describeAsset(asset, catalog), field)
  const { figure, symbol } = splitUnit(typed)
  if (symbol === undefined) return figure
  throw invalidParams(field, 'is in dollars, so it cannot name an asset. Write it like 50 or $50.')
}

export function readLimit(typed: string, field: string, asset: string, catalog: Catalog) {
  const decimal = readDecimal(figureOfLimit(typed, field, asset, catalog), field)
  assertPrecision(decimal, decimalsOf(asset, catalog), field)
  return parse(limitSchema, decimal, field)
}

const readSlippage = (typed: string) =>
  parse(slippageSchema, typed.replace(',', '.'), 'maxSlippage')

function readHours({ start, end }: Entries) {
  const from = ifTyped(start, (typed) => readTimeOfDay(typed, 'start'))
  const until = ifTyped(end, (typed) => readTimeOfDay(typed, 'end'))
  if (from && until) return { start: from, end: until }
  if (!from && !until) return undefined
  throw invalidParams(from ? 'end' : 'start', 'is missing. Give both times, or neither.')
}
