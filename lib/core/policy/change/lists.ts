/** How a policy's three lists can widen. An empty list restricts nothing that Reins can read. */
import { isAddress } from 'viem'
import { addressKey } from '@/lib/base/asset/address'
import { inline } from '@/lib/base/text/visible'
import { builtInNetworks, networkOfChain, resolveChain } from '@/lib/chains/built-in'
import type { PolicyTerms } from '../complete'
import { selectorOf } from '../fields'
import { admits, listsOf } from '../lists'
import { type Widening, widening } from './widening'

const MOST_NAMED = 10
const UNREADABLE =
  'A call that Reins cannot read can pass its value, and that contract’s allowances, on to anyone.'

const all = new Intl.ListFormat('en-GB', { type: 'conjunction' })
const any = new Intl.ListFormat('en-GB', { type: 'disjunction' })

export function nameSome(items: readonly string[], list = all): string {
  const named = items.slice(0, MOST_NAMED).map((item) => inline(item, 500))
  const rest = items.length - named.length
  return list.format(rest > 0 ? [...named, `${rest} more`] : named)
}

/** The items of `list` that `other` lacks, however either spells them. */
export function missingFrom(
  other: readonly string[],
  list: readonly string[],
  keyOf: (item: string) => string,
): string[] {
  const known = new Set(other.map(keyOf))
  return list.filter((item) => !known.has(keyOf(item)))
}

/** A vault must be listed outright, and any EVM address may be one. So a first list also opens. */
function firstVaults(added: readonly string[], { conditions }: PolicyTerms): Widening[] {
  const { methods } = listsOf(conditions)
  const vaults = added.filter((address) => isAddress(address, { strict: false }))
  if (vaults.length === 0 || !(admits(methods, 'deposit') || admits(methods, 'redeem'))) return []
  const message = `Only listed addresses can now be paid. If ${nameSome(vaults, any)} is a vault, the agent can now use it.`
  return [widening('vault_add', message)]
}

export function addresses(before: PolicyTerms, after: PolicyTerms): Widening[] {
  const { allowListAddresses: was = [] } = before.conditions
  const { allowListAddresses: now = [], allowListMethods = [] } = after.conditions
  if (was.length > 0 && now.length === 0)
    return [widening('addr_remove_all', 'The address list is emptied, so anyone can be paid.')]
  const added = missingFrom(was, now, addressKey)
  if (added.length === 0) return []
  const found =
    was.length > 0
      ? [widening('addr_add', `${nameSome(added)} can now be paid.`)]
      : firstVaults(added, after)
  // Such a call needs its contract listed outright, so even the first entry of a list opens one.
  if (allowListMethods.some(selectorOf)) {
    const message = `The listed functions can now be called on ${nameSome(added)}. ${UNREADABLE}`
    found.push(widening('unreadable_call_add', message))
  }
  return found
}

function networkInWords(written: string): string {
  const chain = resolveChain(written)
  const known = networkOfChain(chain, Object.values(builtInNetworks))
  return known?.name ?? chain.replace(/^eip155:/, 'chain ')
}

export function chains(before: PolicyTerms, after: PolicyTerms): Widening[] {
  const { allowListChains: was = [] } = before.conditions
  const { allowListChains: now = [] } = after.conditions
  if (was.length === 0) return []
  if (now.length === 0)
    return [widening('chain_remove_all', 'The chain list is emptied, so any network can be used.')]
  const added = missingFrom(was, now, resolveChain).map(networkInWords)
  return added.length > 0 ? [widening('chain_add', `The chain list gains ${nameSome(added)}.`)] : []
}

export function methods(before: PolicyTerms, after: PolicyTerms): Widening[] {
  const { allowListMethods: was = [] } = before.conditions
  const { allowListMethods: now = [] } = after.conditions
  if (was.length > 0 && now.length === 0) {
    const message =
      'The method list is emptied, so any method that Reins can read is allowed, except swaps.'
    return [widening('method_remove_all', message)]
  }
  const added = missingFrom(was, now, (method) => selectorOf(method) ?? method)
  // Any function counts: whether Reins can read a call depends on its contract and its arguments.
  const functions = added.filter(selectorOf)
  const named = added.filter((method) => !selectorOf(method) && method !== 'swap')
  const found: Widening[] = []
  if (was.length > 0 && named.length > 0)
    found.push(widening('method_add', `The method list gains ${nameSome(named)}.`))
  if (functions.length > 0) {
    const message = `The method list gains ${nameSome(functions)}. ${UNREADABLE}`
    found.push(widening('unreadable_call_add', message))
  }
  return found
}
