/** The operations of the key worker, around its one piece of state: the unlocked root. */

import { bytesToHex } from '@noble/hashes/utils.js'
import type { Input, Operation, Output } from '@/lib/core/keys/messages'
import { archiveAddress, nameAuditTag, openAuditTag, sealAuditTag, signArchiveItem } from './audit'
import { openBackup, sealBackup } from './backup'
import { signBitcoin } from './bitcoin'
import { signCard, signCardKey } from './card'
import { signEvm, warmUp } from './evm'
import { KeyError } from './failure'
import {
  addressesAtPath,
  addressesAtPaths,
  agentIdentity,
  holderContext,
  otherAddresses,
  ownerIdentity,
} from './identity'
import { openMessage, signIntroduction, signMessage } from './message'
import { keyKindOn } from './network'
import { keyWithPhone, openFromPhone, publicKeyForPhone, sealForPhone } from './phone'
import { drawRecovery, type Root, recoverRoot, wipeRoot } from './root'
import { signSolana } from './solana'
import { mlDsaPublicKey, signAuthorization, signStatement, signStatementMlDsa } from './statement'
import { deriveKey, type KeyKind } from './tree'
import { openVault, sealVault } from './vault'
import { borrow } from './wipe'
import { unwrapRoot, wrapRoot } from './wrap'

export type Session = {
  [Name in Operation]: (input: Input<Name>) => Output<Name> | Promise<Output<Name>>
}

/** There is no way to lock a session: locking ends the worker, and its memory with it. */
export function createSession(): Session {
  let current: Root | undefined
  const withNonceLock = createQueue()

  function unlocked(): Root {
    if (!current) throw new KeyError('WALLET_LOCKED', 'The wallet is locked.')
    return current
  }

  function adopt(root: Root): void {
    if (current) wipeRoot(current)
    current = root
    warmUp()
  }

  return {
    isUnlocked: (fingerprint) =>
      current !== undefined &&
      (fingerprint === null || fingerprint === bytesToHex(current.fingerprint)),

    propose: drawRecovery,

    restore: ({ phrase, passphrase, password }) =>
      withNonceLock(async () => {
        const root = await recoverRoot({ phrase, passphrase })
        try {
          const output = { vault: await sealVault(root, password), owner: ownerIdentity(root) }
          adopt(root)
          return output
        } catch (error) {
          wipeRoot(root)
          throw error
        }
      }),

    unlock: ({ vault, password }) =>
      withNonceLock(async () => {
        adopt(await openVault(vault, password))
        return null
      }),

    checkPassword: ({ vault, password }) =>
      withNonceLock(async () => {
        wipeRoot(await openVault(vault, password))
        return null
      }),

    changePassword: ({ vault, password, newPassword }) =>
      withNonceLock(async () => {
        const root = await openVault(vault, password)
        try {
          return await sealVault(root, newPassword)
        } finally {
          wipeRoot(root)
        }
      }),

    wrapRoot: (wrapping) => wrapRoot(unlocked(), wrapping),

    unlockWrapped: ({ wrappedRoot, ...wrapping }) =>
      withNonceLock(async () => {
        adopt(unwrapRoot(wrappedRoot, wrapping))
        return null
      }),

    deriveOwner: () => ownerIdentity(unlocked()),

    deriveAgent: ({ index }) => agentIdentity(unlocked(), index),

    deriveOtherAddresses: ({ holder }) => otherAddresses(unlocked(), holder),

    deriveAddress: (holder) => addressesAtPath(unlocked(), holder),

    deriveAddresses: (input) => addressesAtPaths(unlocked(), input),

    sealBackup: (input) => sealBackup(unlocked(), input),

    openBackup: (input) => openBackup(unlocked(), input),

    sign({ holder, chainId, payload }) {
      const keyFor = (kind: KeyKind) =>
        deriveKey(unlocked(), kind, holderContext(unlocked(), holder))
      switch (payload.kind) {
        case 'solana-transaction':
        case 'solana-message':
          return borrow(keyFor(keyKindOn('solana', chainId)), (key) => signSolana(key, payload))
        case 'bitcoin-transaction':
          return signBitcoin(unlocked(), keyKindOn('bitcoin', chainId), holder, payload)
        default:
          if (typeof chainId !== 'number')
            throw new TypeError('The payload is not for this network')
          if (payload.kind === 'evm-grant' && typeof holder !== 'number')
            throw new TypeError('Only an agent’s account gives a grant')
          if (
            payload.kind === 'evm-transaction' &&
            payload.transaction.upgrades &&
            (typeof holder !== 'number' || payload.transaction.chainId !== chainId)
          )
            throw new TypeError('Only an agent’s account is upgraded, on the network that is named')
          return borrow(keyFor('evm'), (key) => signEvm(key, payload))
      }
    },

    signStatement: (statement) => signStatement(unlocked(), statement),

    signStatementMlDsa: (statement) => signStatementMlDsa(unlocked(), statement),

    signAuthorization: (input) => signAuthorization(unlocked(), input),

    signCardKey: (input) => signCardKey(unlocked(), input),

    signCard: (input) => signCard(unlocked(), input),

    signIntroduction: (input) => signIntroduction(unlocked(), input),

    signMessage: (input) => signMessage(unlocked(), input),

    openMessage: (input) => openMessage(unlocked(), input),

    nameAuditTag: (input) => nameAuditTag(unlocked(), input),

    sealAuditTag: (input) => sealAuditTag(unlocked(), input),

    openAuditTag: (input) => openAuditTag(unlocked(), input),

    signArchiveItem: (input) => signArchiveItem(unlocked(), input),

    publicKeyForPhone: ({ phoneId }) => publicKeyForPhone(unlocked(), phoneId),

    standbyKeyWithPhone: (link) => keyWithPhone(unlocked(), 'standby', link),

    sealForPhone: (input) => sealForPhone(unlocked(), input),

    openFromPhone: (input) => openFromPhone(unlocked(), input),

    archiveAddress: () => archiveAddress(unlocked()),

    mlDsaPublicKey: () => mlDsaPublicKey(unlocked()),
  }
}

/** Password operations run one at a time: they finish in order, and 64 MiB is held only once. */
function createQueue() {
  let last: Promise<unknown> = Promise.resolve()
  return <Result>(task: () => Promise<Result>): Promise<Result> => {
    const result = last.then(task)
    last = Promise.allSettled([result])
    return result
  }
}
