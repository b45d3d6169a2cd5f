import { WalletError } from '@/lib/errors/wallet-error'
import type { Deal } from '@/lib/negotiation/deal'
import type { Wallet } from '@/lib/wallet/wallet'
import { lackingDeals, mergeDeals } from './deals'
import type { Draft } from './draft'
import type { Backup } from './reader'
import { mergeTable, savedTables } from './rules'
import type { Changes } from './terms'

const MAX_ATTEMPTS = 10

function plan(wallet: Wallet, { tables }: Backup, entries: number, deals: Deal[]): Draft {
  const draft: Draft = {
    wallet,
    isFresh: wallet.accounts.agents().every(({ awaitsPolicy }) => awaitsPolicy),
    writes: [],
    changes: {
      agents: [],
      frozen: [],
      freezesAll: false,
      kept: [],
      added: [],
      settings: false,
      entries,
    },
  }
  for (const name of savedTables) mergeTable(draft, name, tables)
  mergeDeals(draft, deals)
  return draft
}

export async function previewRestore(wallet: Wallet, backup: Backup): Promise<Changes> {
  const entries = await wallet.ledger.lacking(backup.entries)
  return plan(wallet, backup, entries.length, await lackingDeals(wallet, backup)).changes
}

/** Merges the file into the wallet in one write. Only one restore may run at a time. */
export async function restoreBackup(wallet: Wallet, backup: Backup): Promise<Changes> {
  const { journal, ledger, keyring, freezes } = wallet
  const entries = await ledger.lacking(backup.entries)
  const history = await ledger.prepareMerge(entries)
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const deals = await lackingDeals(wallet, backup)
    await history.catchUp()
    const changes = await journal.commit(() => {
      keyring.assertUnlocked()
      if (!history.isCurrent()) return undefined
      const { writes, changes } = plan(wallet, backup, entries.length, deals)
      for (const write of writes) write()
      history.apply()
      return changes
    })
    if (!changes) continue
    await freezes.enforce()
    await Promise.all(backup.pockets.map(wallet.pockets.adopt))
    return changes
  }
  throw new WalletError(
    'RATE_LIMITED',
    'Payments kept settling during the restore, so nothing was changed. Freeze all and try again.',
  )
}
