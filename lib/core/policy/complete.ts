import { assertPrecision } from '@/lib/base/asset/amount'
import { builtInAssets, isAssetName, type Money } from '@/lib/base/asset/asset'
import { DOLLAR_DECIMALS } from '@/lib/base/asset/dollars'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { moneyOfChain } from '@/lib/chains/built-in'
import type { Network } from '@/lib/chains/network'
import { DOLLARS, ONLY_WITH_DOLLARS } from './fields'
import type { Policy, PolicyDraft } from './policy'

export const amountConditions = [
  'maxAmountPerTx',
  'maxAmountPerDay',
  'maxAmountPerWeek',
  'maxAmountPerMonth',
  'minBalanceAfter',
] as const

const MIXED = 'mixes real and test networks. Write one policy for each.'

export type Defaults = { networks: readonly Network[]; money: Money; timeZone: string }

/** A draft with nothing left to the wallet's defaults. */
export type PolicyTerms = Omit<PolicyDraft, 'extensions'> & Pick<Policy, 'extensions'>

/** Fills in what a draft leaves out, and refuses one that cannot mean what it says. */
export function completeDraft(draft: PolicyDraft, defaults: Defaults): PolicyTerms {
  const { asset, assets, money, timeZone = defaults.timeZone } = draft.extensions ?? {}
  if (!asset) throw invalidParams('extensions.asset', 'is missing. Choose what this policy spends.')
  if (assets && asset !== DOLLARS) throw invalidParams('extensions.assets', ONLY_WITH_DOLLARS)
  if (asset === DOLLARS && draft.conditions.minBalanceAfter !== undefined)
    throw invalidParams(
      'conditions.minBalanceAfter',
      'cannot be in dollars: a balance is of one asset on one network. Keep it in a policy for that asset, and leave that asset out of this one.',
    )
  const decimals =
    asset === DOLLARS ? DOLLAR_DECIMALS : isAssetName(asset) ? builtInAssets[asset] : undefined
  for (const name of amountConditions) {
    const limit = draft.conditions[name]
    if (limit !== undefined && decimals !== undefined)
      assertPrecision(String(limit), decimals, `conditions.${name}`)
  }
  const [assetMoney, other] = new Set(
    (assets ?? [asset]).flatMap(
      (id) => moneyOfChain(id.split('/')[0] ?? '', defaults.networks) ?? [],
    ),
  )
  if (other) throw invalidParams('extensions.assets', MIXED)
  if (money && assetMoney && money !== assetMoney)
    throw invalidParams('extensions.money', `is "${money}", but the asset is ${assetMoney} money.`)
  const settled = money ?? assetMoney ?? moneyOfChains(draft, defaults) ?? defaults.money
  return { ...draft, extensions: { ...draft.extensions, asset, money: settled, timeZone } }
}

function moneyOfChains({ conditions }: PolicyDraft, { networks }: Defaults): Money | undefined {
  const chains = conditions.allowListChains ?? []
  const [money, other] = new Set(chains.flatMap((chain) => moneyOfChain(chain, networks) ?? []))
  if (other) throw invalidParams('conditions.allowListChains', MIXED)
  return money
}
