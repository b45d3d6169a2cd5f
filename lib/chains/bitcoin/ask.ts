import type { Need } from './select'

/** What can be asked on Bitcoin besides plain transfers. Only the wallet's deeds ask the last two. */
export type BitcoinAsk = { kind: 'bitcoin-transaction' } & (
  | { psbt: string; broadcast: boolean }
  /** The coins of this one address. */
  | { drainTo: string }
  | { replacement: Need }
)
