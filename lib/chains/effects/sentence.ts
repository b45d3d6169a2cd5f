import { shortAddress } from '@/lib/base/text/visible'
import { type Effect, rowOf } from './effect'

/** Gives the owner's name for an address, if there is one. */
export type Names = (address: string) => string | undefined

const list = new Intl.ListFormat('en')

/** One plain sentence for a whole request. */
export function sentenceFor(effects: readonly Effect[], names: Names = () => undefined): string {
  const who = (address: string) => names(address) ?? shortAddress(address)
  const clauses = effects
    .filter((effect, index) => !isMeansTo(effects[index + 1], effect))
    .flatMap((effect) => rowOf(effect).clause(effect, who) ?? [])
  const shown =
    clauses.length > 3 ? [...clauses.slice(0, 2), `${clauses.length - 2} more`] : clauses
  const text = list.format(shown) || 'do nothing'
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** An approval that only serves the next step would bury what the request is for. */
function isMeansTo(next: Effect | undefined, effect: Effect): boolean {
  // Some tokens change an approval only from zero.
  if (effect.kind === 'revoke' && next?.kind === 'allowance')
    return (
      effect.permission?.standard === 'erc20' &&
      next.permission.standard === 'erc20' &&
      effect.permission.token === next.permission.token &&
      effect.to === next.to
    )
  if (effect.kind !== 'allowance' || effect.unlimited) return false
  if (effect.free && next?.kind === 'allowance') return next.serves === 'swap'
  if (effect.serves && effect.serves === next?.kind) return true
  return (
    next?.kind === 'payee-allowance' &&
    effect.via === 'allowances' &&
    next.asset.id === effect.asset.id
  )
}
