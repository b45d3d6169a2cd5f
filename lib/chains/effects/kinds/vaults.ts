import { caution, formatSum, none, type Rows, type Sum } from '../row'

/** Where the call is written in `shares`, the sum is only the vault's quote for them. */
type VaultTerms = Sum & {
  vault: string
  shares?: Sum
  /** Who gets the shares or the money, unless it is the account itself. */
  receiver?: string
}

/** `prepaid` is set by the gate when a deposit can only draw on an approval that is charged. */
export type VaultEffect = VaultTerms & ({ kind: 'deposit'; prepaid: boolean } | { kind: 'redeem' })

const payees = ({ receiver, vault }: VaultTerms) => (receiver ? [receiver, vault] : [vault])
const quoted = (terms: VaultTerms) => `${terms.shares ? 'about ' : ''}${formatSum(terms)}`

export const vaults: Rows<VaultEffect> = {
  deposit: {
    charge: (effect) => (effect.prepaid ? undefined : effect),
    payees,
    pulls: ({ asset, amount, vault }) => ({ asset, amount, spender: vault, through: 'token' }),
    ownerOnly: ({ shares, prepaid }) =>
      shares && !prepaid
        ? 'The vault sets the price of these shares, and no charged approval caps it.'
        : undefined,
    needs: ({ asset, vault }) => ({ method: 'deposit', asset, vault }),
    isMeasurable: ({ prepaid, shares }) => prepaid || !shares,
    clause(effect, who) {
      const other = effect.receiver ? ` for ${who(effect.receiver)}` : ''
      return `deposit ${quoted(effect)} in vault ${who(effect.vault)}${other}`
    },
    warning: ({ receiver }) =>
      receiver ? caution('The shares go to someone else, who can then take the money.') : undefined,
    sharesIn: ({ receiver, vault }) => (receiver ? undefined : vault),
  },
  redeem: {
    charge: (effect) => (effect.receiver ? effect : undefined),
    payees,
    ownerOnly: none,
    needs: ({ vault }) => ({ method: 'redeem', vault }),
    isMeasurable: () => true,
    clause(effect, who) {
      const other = effect.receiver ? ` to ${who(effect.receiver)}` : ''
      return `redeem ${quoted(effect)} from vault ${who(effect.vault)}${other}`
    },
    warning: ({ receiver }) =>
      receiver ? caution('The money goes to someone else, not back to this account.') : undefined,
  },
}
