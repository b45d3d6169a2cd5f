import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import { report } from '@/lib/base/errors/report'
import { hasReason, invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { hasPlayAddresses } from './addresses'
import type { KeyChannel } from './channel'
import type { Input, Operation, OwnerIdentity, SigningOperation } from './messages'
import { createVaultStore, type Slot, type VaultRecord } from './vault-store'

export type Keyring = Awaited<ReturnType<typeof openKeyring>>

export function lockedError(): WalletError {
  return new WalletError('WALLET_LOCKED', 'Reins is locked. Ask the owner to unlock it.')
}

/** The wallet's life cycle: restore, lock, unlock, change of password. It cannot sign. */
export async function openKeyring(
  worker: KeyChannel<Exclude<Operation, SigningOperation>>,
  slots: readonly Slot[],
) {
  const store = createVaultStore(slots)
  const changed = createSignal()
  const withLock = createKeyedMutex<'vault'>()
  // A worker that dies or fails to answer as the wallet starts leaves it locked, and not unusable.
  const holds = (fingerprint: string | null) =>
    worker.call('isUnlocked', fingerprint).catch(() => worker.end().then(() => false))
  let [record, unlocked] = await Promise.all([store.load(), holds(null)])
  // A restore that was cut off leaves keys in the worker which were never accepted or saved.
  if (unlocked && (typeof record === 'string' || !(await holds(record.owner.fingerprint)))) {
    unlocked = false
    await worker.end()
  }

  /** Any call may find the worker gone. The owner must then be asked for the password. */
  const channel: typeof worker = {
    call: (operation, input) =>
      worker.call(operation, input).catch((error: unknown) => {
        if (unlocked && hasReason(error, 'WALLET_LOCKED')) setUnlocked(false)
        throw error
      }),
    end: () => worker.end(),
  }

  let upgradeRows = async () => {}

  function stored(): VaultRecord {
    if (record === 'none') throw new WalletError('WALLET_LOCKED', 'Reins is not set up yet.')
    if (record === 'damaged')
      throw new WalletError(
        'VAULT_DAMAGED',
        'Both copies of the vault are damaged. Use "Forgot password" and your recovery phrase.',
      )
    return record
  }

  function setUnlocked(value: boolean) {
    unlocked = value
    changed.emit()
  }

  async function save(next: VaultRecord) {
    await store.save(next)
    record = next
  }

  function lock(): Promise<void> {
    setUnlocked(false)
    return channel.end()
  }

  /** The wallet counts as unlocked only once what an earlier release stored is up to date. */
  async function finishUnlocking(): Promise<void> {
    try {
      await upgradeRows()
      const { vault, owner } = stored()
      if (!hasPlayAddresses(owner.addresses))
        await save({ vault, owner: await channel.call('deriveOwner', null) })
    } catch (error) {
      await lock()
      throw error
    }
    setUnlocked(true)
  }

  /** `accept` may refuse the wallet that the phrase opens; nothing is saved until it has not. */
  async function restore(input: Input<'restore'>, accept: (owner: OwnerIdentity) => Promise<void>) {
    if (unlocked) throw invalidParams('phrase', 'cannot be entered while the wallet is unlocked.')
    try {
      const next = await channel.call('restore', input)
      await accept(next.owner)
      await save(next)
    } catch (error) {
      await lock()
      throw error
    }
    await finishUnlocking()
  }

  return {
    status: () => (record === 'none' ? 'new' : unlocked ? 'unlocked' : 'locked'),
    owner: () => stored().owner,
    /** The fingerprint in the vault, if one can be read. */
    fingerprint: () => (typeof record === 'string' ? undefined : record.owner.fingerprint),
    onChange: changed.subscribe,
    /**
     * Has `upgrade` run at each unlock, with the keys at hand. It also runs now if the key worker
     * is unlocked, since the service worker may have stopped halfway through it.
     */
    async upgradeWith(upgrade: () => Promise<void>): Promise<void> {
      upgradeRows = upgrade
      if (unlocked && typeof record !== 'string')
        await withLock('vault', finishUnlocking).catch(report)
    },
    assertUnlocked(): void {
      if (!unlocked) throw lockedError()
    },
    propose: () => channel.call('propose', null),
    mlDsaPublicKey: () => channel.call('mlDsaPublicKey', null),
    deriveAgent: (index: number) => channel.call('deriveAgent', { index }),
    deriveOtherAddresses: (input: Input<'deriveOtherAddresses'>) =>
      channel.call('deriveOtherAddresses', input),
    deriveAddress: ({ index, direction, slot }: Input<'deriveAddress'>) =>
      channel.call('deriveAddress', { index, direction, slot }),
    deriveAddresses: (input: Input<'deriveAddresses'>) => channel.call('deriveAddresses', input),
    sealBackup: (input: Input<'sealBackup'>) => channel.call('sealBackup', input),
    openBackup: (input: Input<'openBackup'>) => channel.call('openBackup', input),
    openMessage: (input: Input<'openMessage'>) => channel.call('openMessage', input),
    nameAuditTag: (input: Input<'nameAuditTag'>) => channel.call('nameAuditTag', input),
    sealAuditTag: (input: Input<'sealAuditTag'>) => channel.call('sealAuditTag', input),
    openAuditTag: (input: Input<'openAuditTag'>) => channel.call('openAuditTag', input),
    publicKeyForPhone: (input: Input<'publicKeyForPhone'>) =>
      channel.call('publicKeyForPhone', input),
    standbyKeyWithPhone: (input: Input<'standbyKeyWithPhone'>) =>
      channel.call('standbyKeyWithPhone', input),
    sealForPhone: (input: Input<'sealForPhone'>) => channel.call('sealForPhone', input),
    openFromPhone: (input: Input<'openFromPhone'>) => channel.call('openFromPhone', input),
    archiveAddress: () => channel.call('archiveAddress', null),
    restore: (...input: Parameters<typeof restore>) => withLock('vault', () => restore(...input)),
    lock: () => withLock('vault', lock),
    unlock: (password: string) =>
      withLock('vault', async () => {
        await channel.call('unlock', { vault: stored().vault, password })
        await finishUnlocking()
      }),
    wrapRoot: (passkeyId: string, prf: string) =>
      channel.call('wrapRoot', { passkeyId, prf, fingerprint: stored().owner.fingerprint }),
    unlockWrapped: (passkeyId: string, prf: string, wrappedRoot: string) =>
      withLock('vault', async () => {
        const { fingerprint } = stored().owner
        await channel.call('unlockWrapped', { passkeyId, prf, fingerprint, wrappedRoot })
        await finishUnlocking()
      }),
    checkPassword: (password: string) =>
      withLock('vault', () => channel.call('checkPassword', { vault: stored().vault, password })),
    changePassword: (password: string, newPassword: string) =>
      withLock('vault', async () => {
        const { vault, owner } = stored()
        await save({
          owner,
          vault: await channel.call('changePassword', { vault, password, newPassword }),
        })
      }),
    /** For when the worker is found to be gone. */
    noticeLocked: () => setUnlocked(false),
  }
}
