import { z } from 'zod'
import { WalletError } from '@/lib/errors/wallet-error'
import { MINUTE } from '@/lib/time/duration'
import type { Wallet } from '@/lib/wallet/wallet'
import type { Proof, Tier } from './commands'

const IDLE_LIMIT = 15 * MINUTE

export type Presence = Awaited<ReturnType<typeof openPresence>>

/** Knows whether the owner is at the wallet, and locks it if they asked for that after a time. */
export async function openPresence({ keyring, profile, sessionSlot, clock, createTimer }: Wallet) {
  let seenAt = z
    .number()
    .catch(0)
    .parse(await sessionSlot.get())
  const lockTimer = createTimer('lock', lockIfDue)

  async function lockIfDue(): Promise<void> {
    const { lockAfterMinutes } = profile.settings()
    if (lockAfterMinutes === null || keyring.status() !== 'unlocked') return
    const dueAt = seenAt + lockAfterMinutes * MINUTE
    if (clock() >= dueAt) await keyring.lock()
    else lockTimer.runAt(dueAt)
  }

  // A clock set back must not bring back an owner who has left.
  const isPresent = () => clock() >= seenAt && clock() - seenAt < IDLE_LIMIT

  /** The owner has just proved that they are here. */
  async function prove(): Promise<void> {
    seenAt = clock()
    await sessionSlot.set(seenAt)
    await lockIfDue()
  }

  /** Throws CONFIRMATION_REQUIRED unless `proof`, or the owner's recent presence, meets `tier`. */
  async function confirm(tier: Tier, proof: Proof | undefined): Promise<void> {
    if (proof) await keyring.checkPassword(proof.password)
    else if (tier === 'biometric' || !isPresent())
      throw new WalletError('CONFIRMATION_REQUIRED', 'Enter your password to go on.', { tier })
    await prove()
  }

  await lockIfDue()
  return {
    prove,
    confirm,
    lockIfDue,
    /** Using a screen keeps a present owner present. It does not bring back one who has left. */
    touch: () => (isPresent() ? prove() : Promise.resolve()),
  }
}
