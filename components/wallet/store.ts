import { createStore, type StoreApi } from 'zustand/vanilla'
import { hasReason } from '@/lib/errors/wallet-error'
import type { OwnerClient } from '@/lib/owner/client'
import type { Command, Proof, Tier } from '@/lib/owner/commands'
import type { WalletView } from '@/lib/owner/views'

/** A command that waits for the owner to show that they are there. */
export type Confirmation = {
  command: Command
  tier: Tier
  /** Sends the command again. A wrong password rejects, and leaves the question open. */
  answer(proof: Proof): Promise<void>
  dismiss(): void
}

export type WalletState = {
  /** Undefined until the background has spoken. */
  view: WalletView | undefined
  confirmation: Confirmation | undefined
}

export type Wallet = { store: StoreApi<WalletState>; call: OwnerClient['call'] }

/** The owner chose not to confirm. Nothing changed, and there is nothing to report. */
export class Dismissed extends Error {
  override readonly name = 'Dismissed'
}

/** Mirrors the background's view, and asks for a proof whenever a command turns out to need one. */
export function createWallet(connect: (onView: (view: WalletView) => void) => OwnerClient): Wallet {
  const store = createStore<WalletState>(() => ({ view: undefined, confirmation: undefined }))
  const client = connect((view) => {
    if (view.status !== 'unlocked') store.getState().confirmation?.dismiss()
    store.setState({ view })
  })

  function confirm<Output>(command: Command, tier: Tier, send: (proof: Proof) => Promise<Output>) {
    store.getState().confirmation?.dismiss()
    return new Promise<Output>((resolve, reject) => {
      let sending = false
      const isOpen = () => store.getState().confirmation === confirmation
      const close = () => isOpen() && store.setState({ confirmation: undefined })
      const confirmation: Confirmation = {
        command,
        tier,
        async answer(proof) {
          sending = true
          try {
            resolve(await send(proof))
          } catch (error) {
            if (hasReason(error, 'WRONG_PASSWORD', 'RATE_LIMITED') && isOpen()) throw error
            reject(error)
          } finally {
            sending = false
          }
          close()
        },
        dismiss() {
          close()
          // A command that is on its way cannot be called back, so its caller hears how it ends.
          if (!sending) reject(new Dismissed())
        },
      }
      store.setState({ confirmation })
    })
  }

  return {
    store,
    async call(command, input, proof) {
      try {
        return await client.call(command, input, proof)
      } catch (error) {
        if (!hasReason(error, 'CONFIRMATION_REQUIRED')) throw error
        const tier = error.details?.tier === 'biometric' ? 'biometric' : 'review'
        return confirm(command, tier, (given) => client.call(command, input, given))
      }
    },
  }
}
