import { addressKey } from '@/lib/base/asset/address'
import { resolveChain } from '@/lib/chains/built-in'
import { selectorOf } from './fields'
import type { Conditions, Policy } from './policy'

type Lists = Record<'addresses' | 'chains' | 'methods', ReadonlySet<string>>

const cache = new WeakMap<Conditions, Lists>()

/** A policy's lists in the form in which they are compared. Functions become selectors. */
export function listsOf(conditions: Conditions): Lists {
  const lists = cache.get(conditions) ?? {
    addresses: new Set(conditions.allowListAddresses?.map(addressKey)),
    chains: new Set(conditions.allowListChains?.map(resolveChain)),
    methods: new Set(conditions.allowListMethods?.map((method) => selectorOf(method) ?? method)),
  }
  cache.set(conditions, lists)
  return lists
}

/** An empty list does not restrict. */
export function admits(list: ReadonlySet<string>, item: string): boolean {
  return list.size === 0 || list.has(item)
}

/** The signature with this selector that one of `policies` lists, if one does. */
export function listedSignature(policies: readonly Policy[], selector: string): string | undefined {
  return policies
    .filter(({ conditions }) => listsOf(conditions).methods.has(selector))
    .flatMap(({ conditions }) => conditions.allowListMethods ?? [])
    .find((method) => method !== selector && selectorOf(method) === selector)
}
