import { createReader, type Reader } from '@/lib/backup/reader'
import { previewRestore, restoreBackup } from '@/lib/backup/restore'
import { beginBackup, continueBackup } from '@/lib/backup/save'
import { scanStep } from '@/lib/backup/scan'
import { createLanes } from '@/lib/concurrency/lanes'
import { inAgentsLane } from '@/lib/wallet/agents'
import type { Wallet } from '@/lib/wallet/wallet'
import type { backupCommands } from '../commands/backup'
import type { HandlersOf } from '../handler'

const inLane = createLanes<Wallet>()
const readers = new WeakMap<Wallet, Reader>()

function readerOf(wallet: Wallet): Reader {
  const reader = readers.get(wallet) ?? createReader(wallet)
  readers.set(wallet, reader)
  return reader
}

export const backupHandlers: HandlersOf<typeof backupCommands> = {
  async 'backup.save'({ wallet, confirm }, { cursor }) {
    if (cursor) return continueBackup(wallet, cursor)
    await confirm('review')
    return beginBackup(wallet)
  },

  'backup.open': async ({ wallet }, { header }) => ({ fileId: readerOf(wallet).open(header) }),
  'backup.read': ({ wallet }, { fileId, line }) =>
    inLane(wallet, () => readerOf(wallet).add(fileId, line)),
  'backup.keepOpen': async ({ wallet }, { fileId }) => readerOf(wallet).assertOpen(fileId),
  'backup.close': async ({ wallet }, { fileId }) => readerOf(wallet).close(fileId),

  async 'backup.preview'({ wallet }, { fileId }) {
    const backup = readerOf(wallet).whole(fileId)
    return { savedAt: backup.savedAt, changes: await previewRestore(wallet, backup) }
  },

  async 'backup.restore'({ wallet, confirm }, { fileId }) {
    const backup = readerOf(wallet).whole(fileId)
    await confirm('biometric')
    return inAgentsLane(wallet, () => restoreBackup(wallet, backup))
  },

  async 'backup.scan'({ wallet, confirm }, { chainIds, ...look }) {
    const networks = [...new Set(chainIds)].map((chainId) => wallet.registry.network(chainId))
    await confirm('review')
    return scanStep(wallet, networks, look)
  },

  async 'backup.scanEnded'({ wallet: { journal, profile }, confirm }) {
    await confirm('review')
    await journal.commit(() => profile.update({ mayHaveLostAgents: false }))
  },
}
