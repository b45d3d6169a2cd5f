import { QueryClient, replaceEqualDeep } from '@tanstack/react-query'
import { createStore, type StoreApi } from 'zustand/vanilla'
import type { OwnerClient } from '@/lib/api/owner/client'
import type { Command, Proof, Tier } from '@/lib/api/owner/commands'
import type { Accepts } from '@/lib/api/owner/commands/proof'
import type { Pending } from '@/lib/api/owner/pending'
import type { WalletView } from '@/lib/api/owner/views'
import { hasReason, type WalletError } from '@/lib/base/errors/wallet-error'
import { encodeJson } from '@/lib/base/text/json'

/** A command that waits for the owner to show that they are there. */
export type Confirmation = {
  command: Command
  input: unknown
  tier: Tier
  accepts: Accepts
  /** Whether a paired phone may confirm it instead. */
  byPhone: boolean
  /** Sends the command again. A refused proof rejects, and leaves the question open. */
  answer(proof: Proof): Promise<void>
  dismiss(): void
  /** Aborts once the question is closed, and with it any passkey prompt that was to answer it. */
  signal: AbortSignal
}

export type WalletState = {
  /** Undefined until the background has spoken. */
  view: WalletView | undefined
  confirmation: Confirmation | undefined
}

export type Wallet = {
  store: StoreApi<WalletState>
  queries: QueryClient
  call: OwnerClient['call']
  /** Present on a screen that closes when it loses focus, and so cannot run a passkey ceremony. */
  handOver?: ((pending: Pending) => Promise<void>) | undefined
}

type Question = Omit<Confirmation, 'answer' | 'dismiss' | 'signal'>

const retried = ['WRONG_PASSWORD', 'PASSKEY_REFUSED', 'RATE_LIMITED'] as const

const queryDefaults = {
  // An answer is dropped with the last screen that shows it, so none outlives a lock.
  gcTime: 0,
  // The service worker answers even when the computer is offline.
  networkMode: 'always',
  refetchOnWindowFocus: false,
  queryKeyHashFn: encodeJson,
} as const

function needsOf({ details }: WalletError): Pick<Question, 'tier' | 'accepts' | 'byPhone'> {
  const accepts = details?.accepts
  return {
    tier: details?.tier === 'biometric' ? 'biometric' : 'review',
    accepts: accepts === 'passkey' || accepts === 'either' ? accepts : 'password',
    byPhone: details?.byPhone === true,
  }
}

/** The owner chose not to confirm, or does so in another window. There is nothing to report. */
export class Dismissed extends Error {
  override readonly name = 'Dismissed'
}

/** Mirrors the background's view, and asks for a proof whenever a command turns out to need one. */
export function createWallet(
  connect: (onView: (view: WalletView) => void) => OwnerClient,
  handOver?: Wallet['handOver'],
): Wallet {
  const store = createStore<WalletState>(() => ({ view: undefined, confirmation: undefined }))
  const client = connect((view) => {
    if (view.status !== 'unlocked') store.getState().confirmation?.dismiss()
    // Also after a restart, when the view comes whole, what is unchanged keeps its identity.
    store.setState((last) => ({ view: replaceEqualDeep(last.view, view) }))
  })

  function confirm<Output>(question: Question, send: (proof: Proof) => Promise<Output>) {
    store.getState().confirmation?.dismiss()
    return new Promise<Output>((resolve, reject) => {
      let sending = false
      const isOpen = () => store.getState().confirmation === confirmation
      const asking = new AbortController()
      function close() {
        asking.abort()
        if (isOpen()) store.setState({ confirmation: undefined })
      }
      const confirmation: Confirmation = {
        ...question,
        signal: asking.signal,
        async answer(proof) {
          if (asking.signal.aborted) throw new Dismissed()
          sending = true
          try {
            resolve(await send(proof))
          } catch (error) {
            if (hasReason(error, ...retried) && isOpen()) throw error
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
    queries: new QueryClient({ defaultOptions: { queries: queryDefaults } }),
    handOver,
    async call(command, input, proof) {
      try {
        return await client.call(command, input, proof)
      } catch (error) {
        if (!hasReason(error, 'CONFIRMATION_REQUIRED')) throw error
        const question = { command, input, ...needsOf(error) }
        if (handOver && question.accepts === 'passkey') {
          await handOver({ command, input })
          throw new Dismissed()
        }
        return confirm(question, (given) => client.call(command, input, given))
      }
    },
  }
}
