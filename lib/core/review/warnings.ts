import { sameAddress } from '@/lib/base/asset/address'
import type { Asset } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import { type Effect, payeesOf, rowOf } from '@/lib/chains/effects/effect'
import { issuerWarnings } from '@/lib/chains/effects/issuer'
import { isWrapping, routeOf, type SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import { caution, danger, type Warning } from '@/lib/chains/effects/row'
import { DEFAULT_SLIPPAGE, swapValue } from '@/lib/chains/effects/swap-value'
import { endsOf } from '@/lib/core/ledger/payees'

type Knowledge = {
  /** Addresses that the owner has named: their own accounts, and those on a policy's list. */
  named: readonly string[]
  /** Past payees that begin and end like an address. */
  resembling(address: string): Promise<string[]>
}

/** What the owner should look at twice, the gravest first. */
export async function warningsFor(
  effects: readonly Effect[],
  knowledge: Knowledge,
  prices?: Quotes,
): Promise<Warning[]> {
  const isForRouter = (effect: Effect) => effect.kind === 'allowance' && effect.isRouter
  const payees = new Set(effects.filter((effect) => !isForRouter(effect)).flatMap(payeesOf))
  const warnings = [
    ...effects.flatMap((effect) => [
      rowOf(effect).warning?.(effect),
      aboutToken(effect),
      ...(effect.kind === 'swap' ? aboutSwap(effect, prices) : []),
      ...aboutIssuer(effect),
    ]),
    ...(await Promise.all([...payees].map((payee) => aboutPayee(payee, knowledge)))),
  ].filter((warning) => warning !== undefined)
  const distinct = [...new Map(warnings.map((warning) => [warning.message, warning])).values()]
  return distinct.sort((a, b) => Number(b.level === 'danger') - Number(a.level === 'danger'))
}

function aboutIssuer(effect: Effect): Warning[] {
  const caveats = ('caveats' in effect && effect.caveats) || []
  return caveats.map((power) => caution(issuerWarnings[power]))
}

function aboutToken(effect: Effect): Warning | undefined {
  if (!('asset' in effect)) return undefined
  const { contract } = effect.asset
  if (effect.kind === 'transfer' && contract && sameAddress(contract, effect.to))
    return danger(
      'The payee is the token’s own contract. Tokens sent there are almost always lost.',
    )
  return unlisted(effect.asset)
}

function unlisted({ listed, contract, symbol }: Asset): Warning | undefined {
  if (listed) return undefined
  return caution(
    `The token at ${contract} is not on your list. Any contract can call itself "${symbol}".`,
  )
}

/** From this share of its value, a swap's loss is a danger. */
const GRAVE_LOSS = 5

function aboutSwap(swap: SwapEffect, prices: Quotes | undefined): (Warning | undefined)[] {
  const tokens = routeOf(swap).map(unlisted)
  // These have warnings of their own, that all of it may be lost.
  if (isWrapping(swap) || swap.recipient || swap.returns.amount === 0n) return tokens
  const value = swapValue(swap, prices)
  if (!value) return [...tokens, caution('With no price, Reins cannot tell if this swap is fair.')]
  const loss = Math.ceil(value.percent)
  if (loss <= DEFAULT_SLIPPAGE) return tokens
  const message = `At today’s prices, up to ${value.percent} % of what is sold could be lost.`
  return [...tokens, { ...(loss < GRAVE_LOSS ? caution : danger)(message), loss }]
}

export async function aboutPayee(
  payee: string,
  { named, resembling }: Knowledge,
): Promise<Warning | undefined> {
  if (/^0x0{40}$/.test(payee))
    return danger('The payee is the zero address. Whatever is sent there is lost.')
  if (named.some((address) => sameAddress(address, payee))) return undefined
  const alike = [
    ...named.filter((address) => endsOf(address) === endsOf(payee)),
    ...(await resembling(payee)),
  ]
  // Having been paid does not clear a look-alike: a small payment is how one gets planted.
  const twin = alike.find((address) => !sameAddress(address, payee))
  if (twin)
    return danger(`Look-alike address. ${payee} begins and ends like ${twin}, but is someone else.`)
  return alike.length > 0 ? undefined : caution(`New payee. This wallet has never paid ${payee}.`)
}
