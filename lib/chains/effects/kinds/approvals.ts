import { type IssuerPower, issuerReason } from '../issuer'
import type { Permission } from '../permission'
import { caution, danger, formatSum, itsPermission, none, type Rows, type Sum } from '../row'

type Allowance = Sum & {
  kind: 'allowance'
  to: string
  permission: Permission
  validUntil?: number
  /** Whether it adds to the spender's allowance or takes its place. */
  mode: 'set' | 'increase'
  unlimited: boolean
  caveats?: IssuerPower[]
  /** The spender moves nothing without a further, charged permission. */
  free: boolean
  /** Which of Reins's contracts a free spender is. Without it, it is Permit2. */
  via?: 'escrow' | 'allowances'
  /** The spender is a known router, which draws only on the account that calls it. */
  isRouter?: true
  /** Set by the gate when it is exactly what the step after it takes. */
  serves?: 'deposit' | 'swap'
}

/** With `voids` it uses up a nonce, which ends a signature, and `to` is the nonce's contract. */
type Revoke = {
  kind: 'revoke'
  to: string
  subject: string
  permission?: Permission
  voids?: string
  /** It is signed now, and ends nothing until a freeze sends it. */
  standby?: keyof typeof standbyClauses
}

export type ApprovalEffect = Allowance | Revoke

const standbyClauses = {
  delegation: 'let a freeze revoke this account’s grants',
  transactions: 'prepare the revocation that a freeze will send',
}

const methodVia = { escrow: 'commit', allowances: 'allowance' } as const

export const approvals: Rows<ApprovalEffect> = {
  allowance: {
    charge: (effect) => (effect.unlimited || effect.free ? undefined : effect),
    payees: ({ free, to }) => (free ? [] : [to]),
    ownerOnly: ({ unlimited, caveats }) =>
      unlimited ? 'An unlimited approval always needs the owner.' : issuerReason(caveats),
    needs: ({ via, serves, asset, validUntil, isRouter, free }) => ({
      method: via ? methodVia[via] : serves === 'deposit' ? serves : 'approve',
      asset,
      validUntil,
      isForSwaps: isRouter ?? (free && !via),
    }),
    isMeasurable: ({ unlimited, free }) => !unlimited || free,
    clause(effect, who) {
      const { unlimited, asset, mode, via, free, isRouter, to } = effect
      const sum = unlimited ? `unlimited ${asset.symbol}` : `up to ${formatSum(effect)}`
      const more = mode === 'increase' && !unlimited ? ' more' : ''
      const spender = via ? `the ${via} contract` : 'Permit2'
      const other = isRouter ? 'Uniswap’s router' : who(to)
      return `allow ${free ? spender : other} to spend ${sum}${more}`
    },
    warning({ unlimited, via, free, asset }) {
      if (!unlimited) return undefined
      if (via) return caution(`Unlimited approval to the ${via} contract. An exact one is enough.`)
      return free
        ? caution('Unlimited approval to Permit2. Nothing moves until a further permit is signed.')
        : danger(
            `Unlimited approval. The spender can take all ${asset.symbol} that this account ever holds, outside any budget.`,
          )
    },
    grants: itsPermission,
    isUncapped: ({ unlimited, free }) => unlimited && !free,
    replaces: ({ mode, permission }) => (mode === 'set' ? permission : undefined),
    setsApproval: () => true,
  },
  revoke: {
    charge: none,
    payees: () => [],
    ownerOnly: none,
    isMeasurable: () => true,
    clause: ({ voids, subject, to, standby }, who) => {
      if (standby) return standbyClauses[standby]
      return voids ? `cancel ${subject}` : `take back what ${who(to)} may spend of ${subject}`
    },
    replaces: itsPermission,
    voids: ({ voids }) => voids,
    setsApproval: ({ permission }) => permission !== undefined,
  },
}
