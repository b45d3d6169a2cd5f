import { createContext, use, useRef } from 'react'
import { useStore } from 'zustand'
import { sameAddress } from '@/lib/asset/address'
import type { AccountView, NetworkView, UnlockedView, WalletView } from '@/lib/owner/views'
import type { Wallet } from './store'

export const WalletContext = createContext<Wallet | undefined>(undefined)

export function useWallet(): Wallet {
  const wallet = use(WalletContext)
  if (!wallet) throw new Error('A screen was rendered outside WalletContext.')
  return wallet
}

export function useView(): WalletView | undefined {
  return useStore(useWallet().store, (state) => state.view)
}

/** For screens behind the lock. One that is on its way out keeps the last view that it had. */
export function useUnlocked(): UnlockedView {
  const view = useView()
  const last = useRef<UnlockedView>(undefined)
  if (view?.status === 'unlocked') last.current = view
  if (!last.current) throw new Error('A screen that needs an unlocked wallet was rendered without.')
  return last.current
}

/** The network that the screens show. */
export function useNetwork(): NetworkView {
  const { networks, settings } = useUnlocked()
  const network = networks.find(({ chainId }) => chainId === settings.chainId) ?? networks[0]
  if (!network) throw new Error('The wallet has no network.')
  return network
}

/** The owner's account, then each agent's. */
export function useAccounts(): AccountView[] {
  const { owner, agents } = useUnlocked()
  return [owner, ...agents]
}

export function useAccountAt(address: string): AccountView | undefined {
  return useAccounts().find((account) => sameAddress(account.address, address))
}
