import { createContext, use, useRef } from 'react'
import { useStore } from 'zustand'
import { useShallow } from 'zustand/react/shallow'
import type {
  AccountView,
  AgentView,
  NetworkView,
  UnlockedView,
  WalletView,
} from '@/lib/api/owner/views'
import { sameAddress } from '@/lib/base/asset/address'
import { addressOn } from '@/lib/chains/network'
import { useDirectory } from './directory'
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

/**
 * For screens behind the lock. It renders again only when a field of what `select` gives changes.
 * A screen that is on its way out keeps the last that it had.
 */
export function useUnlockedPart<Part extends object>(select: (view: UnlockedView) => Part): Part {
  const part = useStore(
    useWallet().store,
    useShallow(({ view }) => (view?.status === 'unlocked' ? select(view) : undefined)),
  )
  const last = useRef<Part>(undefined)
  last.current = part ?? last.current
  if (!last.current) throw new Error('A screen that needs an unlocked wallet was rendered without.')
  return last.current
}

/** The whole view, which every payment changes. What is shown once for each agent takes a part. */
export const useUnlocked = (): UnlockedView => useUnlockedPart((view) => view)

/** The network that the screens show. */
export function useNetwork(): NetworkView {
  const { networks, settings } = useUnlockedPart(({ networks, settings }) => ({
    networks,
    settings,
  }))
  const network = networks.find(({ chainId }) => chainId === settings.chainId) ?? networks[0]
  if (!network) throw new Error('The wallet has no network.')
  return network
}

/** The owner's account or an agent's. */
export type OwnAccount = AccountView & Pick<AgentView, 'addresses'>

/** An account's address on the network that the screens show. */
export function useAddressOf({ addresses }: OwnAccount): string {
  return addressOn(useNetwork(), addresses)
}

/** The owner's account, then each agent's. */
export function useAccounts(): OwnAccount[] {
  const { owner, agents } = useDirectory()
  return [owner, ...agents]
}

export function useAccountAt(address: string): OwnAccount | undefined {
  return useAccounts().find(({ addresses }) =>
    Object.values(addresses).some((own) => sameAddress(own, address)),
  )
}
