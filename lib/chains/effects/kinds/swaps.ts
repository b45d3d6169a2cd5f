import { roundDown, roundUp } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { caution, danger, formatSum, itsSum, type Rows, type Sum, type Who } from '../row'

/** At most the sum leaves, and at least `returns` comes back. Wrapping and unwrapping are swaps too. */
export type SwapEffect = Sum & {
  kind: 'swap'
  returns: Sum
  /** The side that is fixed. The other is only a bound. */
  exact: 'in' | 'out'
  /** The contract that is called. */
  router: string
  venue: 'uniswap-v2' | 'swap-router-02' | 'universal-router' | 'weth'
  /** Whom the account must have approved for what it sells. The coin needs no approval. */
  drawsThrough?: 'router' | 'permit2'
  /** The amount of a signed permit, for what it sells, that the call always submits before it draws. */
  permit?: bigint
  /** Who gets `returns`, unless it is the account itself. */
  recipient?: string
  /** Everyone else whom the call may pay on the way, by a fee, a sweep or a transfer. */
  others: string[]
  /** The tokens that its routes pass through, besides the two ends. */
  through: Asset[]
  /** Its deadline in Unix milliseconds, if the call has one. */
  validUntil?: number
  /** Set by the gate when it can only draw on an approval that is charged. */
  prepaid: boolean
}

export const isWrapping = ({ venue }: Pick<SwapEffect, 'venue'>) => venue === 'weth'

/** Every asset that it touches, from what is sold to what is bought. */
export const routeOf = ({ asset, through, returns }: SwapEffect) => [
  asset,
  ...through,
  returns.asset,
]

const SHOWN_DIGITS = 5

/** "100 USDC for at least 0.05 WETH", with any `notes` after its sums. A bound is rounded so that it stays true. */
export function termsOf(swap: SwapEffect, notes = { sold: '', bought: '' }): string {
  const { exact, asset, amount, returns } = swap
  const most = formatSum({ asset, amount: roundUp(amount, SHOWN_DIGITS) })
  const least = formatSum({ ...returns, amount: roundDown(returns.amount, SHOWN_DIGITS) })
  const sold = `${exact === 'out' ? `up to ${most}` : formatSum(swap)}${notes.sold}`
  if (returns.amount === 0n) return `${sold} for any amount of ${returns.asset.symbol}, even none`
  return `${sold} for ${exact === 'in' ? `at least ${least}` : formatSum(returns)}${notes.bought}`
}

function clause(swap: SwapEffect, who: Who): string {
  const { recipient, asset, returns } = swap
  const other = recipient ? `, paid to ${who(recipient)}` : ''
  if (!isWrapping(swap)) return `swap ${termsOf(swap)}${other}`
  const verb = asset.contract ? 'unwrap' : 'wrap'
  return `${verb} ${formatSum(swap)} into ${returns.asset.symbol}${other}`
}

export const swaps: Rows<SwapEffect> = {
  swap: {
    charge: (swap) => (swap.prepaid ? undefined : swap),
    payees: ({ recipient, others }) => (recipient ? [recipient, ...others] : others),
    outlay: itsSum,
    pulls: ({ asset, amount, router, drawsThrough, permit }) =>
      drawsThrough && {
        asset,
        amount,
        spender: router,
        through: drawsThrough === 'router' ? 'token' : 'permit2',
        permit,
      },
    returns: ({ recipient, returns }) => (recipient ? undefined : returns),
    ownerOnly({ recipient, others: [other] }) {
      if (recipient) return `What this swap buys goes to ${recipient}, not back to the agent.`
      return other ? `This swap also pays ${other} on the way.` : undefined
    },
    // No `validUntil`: the wallet sends it at once, and `gate/held-back.ts` sees that it goes.
    needs: ({ asset }) => ({ method: 'swap', asset }),
    isMeasurable: () => true,
    clause,
    warning({ recipient, others, returns }) {
      if (recipient) return danger('What is bought goes to someone else, not back to this account.')
      if (returns.amount === 0n)
        return danger('This swap sets no minimum, so it may bring back nothing at all.')
      return others.length > 0
        ? caution('Someone else is paid on the way, by a fee or with what is left over.')
        : undefined
    },
  },
}
