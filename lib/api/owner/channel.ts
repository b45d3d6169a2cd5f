/** The messages on the port between the owner's screens and the service worker. */
import { z } from 'zod'
import type { Failure } from '@/lib/base/errors/wallet-error'
import { type Patch, patched } from '@/lib/base/storage/patch'
import type { WalletView } from './views'

export const OWNER_PORT = 'owner'

export const callSchema = z.strictObject({
  id: z.int(),
  command: z.string(),
  input: z.unknown(),
  /** Parsed with the input, so that a bad one is answered. */
  proof: z.unknown().optional(),
})

/** A port's first view is whole. Each patch applies to the view before it. */
export type ViewMessage = { view: WalletView } | { patch: Patch }

/** What a patch leaves alone keeps its identity. */
export function viewAfter(last: WalletView | undefined, message: ViewMessage): WalletView {
  return 'view' in message ? message.view : (patched(last, message.patch) as WalletView)
}

export type OwnerMessage =
  ViewMessage | { id: number; output: unknown } | { id: number; failure: Failure }
