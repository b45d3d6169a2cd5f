import type { FamilyName } from '@/lib/chains/network'

type Wording = {
  name: string
  endpoint: string
  changeEndpoint: string
  /** How an address begins, or what it is. */
  placeholder: string
  /** What a token's address is called. Absent where there are no tokens. */
  token?: string
  /** What goes with the coin's amount when all of it is sent. */
  lessFees: string
}

/** The words that differ from one kind of chain to the next. */
export const families: Record<FamilyName, Wording> = {
  evm: {
    name: 'EVM',
    endpoint: 'RPC address',
    changeEndpoint: 'Change RPC',
    placeholder: '0x',
    token: 'contract',
    lessFees: 'less network fees',
  },
  solana: {
    name: 'Solana',
    endpoint: 'RPC address',
    changeEndpoint: 'Change RPC',
    placeholder: 'A Solana address',
    token: 'mint',
    lessFees: 'less network fees and any rent',
  },
  bitcoin: {
    name: 'Bitcoin',
    endpoint: 'Esplora address',
    changeEndpoint: 'Change server',
    placeholder: 'A Bitcoin address',
    lessFees: 'less the miner’s fee',
  },
}

export const familyNames = ['evm', 'solana', 'bitcoin'] as const satisfies FamilyName[]
