import { WalletError } from '@/lib/errors/wallet-error'
import type { Family } from './chain'
import { evm } from './evm/family'
import { type ChainId, type FamilyName, familyNameOf } from './network'
import { solana } from './solana/family'

const families: Partial<Record<FamilyName, Family>> = {
  evm,
  solana,
}

export function familyOf(chainId: ChainId): Family {
  const family = families[familyNameOf(chainId)]
  if (!family) throw new WalletError('UNKNOWN_CHAIN', `Reins cannot sign on ${chainId}.`)
  return family
}
