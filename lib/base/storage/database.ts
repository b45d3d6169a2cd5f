import { type IDBPDatabase, type IDBPTransaction, openDB } from 'idb'
import { report } from '@/lib/base/errors/report'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { dropUrlQueries } from './url-queries'

/** Small stores, which are held in memory in full. */
export const tableNames = [
  'wallet',
  'agents',
  'freezes',
  'sites',
  'contacts',
  'networks',
  'tokens',
  'feeds',
  'prices',
  'reviews',
  'concessions',
  'tallies',
  'recalls',
  'revocations',
  'certificates',
  'trustedOwners',
  'reminders',
  'strangers',
  'pocketCounters',
  'sweeps',
  'archive',
  'backups',
  'balancePolls',
  'chainTimes',
  'relays',
  'relayQuotas',
  'phones',
  'alerts',
  'webhooks',
  'webhookOutbox',
] as const

export type TableName = (typeof tableNames)[number]
/**
 * Except for the write-ahead log (`inbox`), the other stores grow with history, and are only read
 * by key or by page.
 */
export type StoreName =
  | TableName
  | 'inbox'
  | 'entries'
  | 'segments'
  | 'spends'
  | 'payees'
  | 'pockets'
  | 'pocketBalances'
  | 'deals'
  | 'auditTags'
  | 'auditNotes'
  | 'auditTrails'
  | 'postings'
  | 'bookDays'
  | 'bookTotals'
  | 'bookTrails'
  | 'bookNotes'
  | 'bookChains'
  | 'keptEntries'

type Migration = (
  database: IDBPDatabase,
  upgrade: IDBPTransaction<unknown, string[], 'versionchange'>,
) => void | Promise<void>

/** The version of the first release. A new wallet starts there, and takes the same migrations. */
const FIRST_VERSION = 2

const createFirstSchema: Migration = (database) => {
  const plain =
    'wallet agents freezes sites networks tokens reviews concessions tallies spends payees'
  for (const name of plain.split(' ')) database.createObjectStore(name)
  for (const name of ['contacts', 'certificates', 'trustedOwners', 'reminders'])
    database.createObjectStore(name)
  database.createObjectStore('inbox')
  database.createObjectStore('recalls')
  database.createObjectStore('pocketCounters')
  database.createObjectStore('sweeps')
  const derivedAddresses = database.createObjectStore('pockets')
  for (const field of ['claimedAs', 'addressKeys', 'watchedAs'])
    derivedAddresses.createIndex(field, field, { multiEntry: true })
  const entries = database.createObjectStore('entries')
  for (const field of ['key', 'accountId', 'openAs', 'dueAt']) entries.createIndex(field, field)
  database.createObjectStore('strangers')
  for (const name of ['archive', 'auditNotes']) database.createObjectStore(name)
  database.createObjectStore('auditTrails').createIndex('dueAt', 'dueAt')
  const tags = database.createObjectStore('auditTags')
  tags.createIndex('byTime', 'byTime')
  tags.createIndex('owedTo', 'owedTo', { multiEntry: true })
  const deals = database.createObjectStore('deals')
  for (const field of ['byTime', 'byAgent', 'byOwner', 'unsent', 'dueAt'])
    deals.createIndex(field, field)
  for (const field of ['byMessage', 'byPhase'])
    deals.createIndex(field, field, { multiEntry: true })
}

/** Adds an unread balance record for each derived address, open or closed, on each chain. */
const addAddressBalances: Migration = async (database, upgrade) => {
  const polls = database.createObjectStore('balancePolls')
  const balances = database.createObjectStore('pocketBalances')
  for (const field of ['byActivity', 'byDue', 'unreadOn']) balances.createIndex(field, field)
  const trails = upgrade.objectStore('auditTrails')
  trails.deleteIndex('dueAt')

  type DerivedAddress = { direction: string; slot: number | string }
  async function add(
    accountId: string,
    chainId: unknown,
    pocket: DerivedAddress,
    isStale: boolean,
  ) {
    const { direction, slot } = pocket
    const key = `${accountId} ${chainId} ${direction}:${slot}`
    if (!isStale && (await balances.count(key)) > 0) return
    const unread = { held: {}, deposit: 0n, dust: 0n, staleness: isStale ? 1 : 0 }
    const order = { byActivity: [`${accountId} ${chainId}`, 0], byDue: [`${chainId}`, 0] }
    const on = { accountId, chainId, direction, slot }
    await balances.put({ ...on, ...unread, activeAt: 0, dueAt: 0, ...order }, key)
    await polls.put({ chainId, activeAt: 0, polledAt: 0 }, `${chainId}`)
  }
  for (const pocket of await upgrade.objectStore('pockets').getAll()) {
    for (const chainId of pocket.chainIds) await add(pocket.accountId, chainId, pocket, true)
    if (pocket.claimedOn) await add(pocket.accountId, pocket.claimedOn, pocket, false)
  }
  // An address whose audit is still due has unread history. Marking it stale has that read.
  for (const { place, dueAt } of await trails.getAll())
    await add(place.accountId, place.chainId, place.pocket, dueAt !== undefined)
}

/** The books start empty, and are made from the ledger and the chains. */
const addBooks: Migration = (database) => {
  const postings = database.createObjectStore('postings')
  for (const field of ['byDate', 'byBlock', 'seenAs']) postings.createIndex(field, field)
  postings.createIndex('refs', 'refs', { multiEntry: true })
  database.createObjectStore('bookTrails').createIndex('dueOn', 'dueOn')
  for (const name of ['bookDays', 'bookTotals', 'bookNotes', 'bookChains'])
    database.createObjectStore(name)
}

/** A row of `payees`, there until the ledger has indexed the payments of an earlier release. */
export const UNFINGERPRINTED = 'unfingerprinted'

/**
 * Each raises the version by one. Once released, a migration never changes. One that changes rows
 * must also change those in the write-ahead log (`disk.ts`). It may await only `upgrade`.
 */
const migrations: Migration[] = [
  async (database, upgrade) => {
    await addAddressBalances(database, upgrade)
    await dropUrlQueries(upgrade)
    await addBooks(database, upgrade)
    database.createObjectStore('chainTimes')
    database.createObjectStore('backups')
    for (const name of ['feeds', 'prices']) database.createObjectStore(name)
    database.createObjectStore('segments')
    database.createObjectStore('keptEntries')
    database.createObjectStore('revocations')
    for (const name of ['relays', 'relayQuotas', 'phones']) database.createObjectStore(name)
    for (const name of ['alerts', 'webhooks', 'webhookOutbox']) database.createObjectStore(name)
    upgrade.objectStore('entries').createIndex('usedAs', 'usedAs')
    upgrade.objectStore('entries').createIndex('formerHashes', 'formerHashes', { multiEntry: true })
    upgrade.objectStore('entries').createIndex('byDate', ['accountId', 'at'])
    if ((await upgrade.objectStore('agents').count()) > 0)
      await upgrade.objectStore('payees').put(true, UNFINGERPRINTED)
  },
]

const failures = {
  unreleased:
    'This wallet was saved by a build of Reins from before its first release, and cannot be opened. Nothing was changed.',
  newer: 'This wallet was saved by a newer Reins. Update the extension; nothing was changed.',
  other: 'Reins could not open its database. Check the free disk space and restart the browser.',
}

export async function openDatabase(name = 'reins'): Promise<IDBPDatabase> {
  let isUnreleased = false
  try {
    return await openDB(name, FIRST_VERSION + migrations.length, {
      async upgrade(database, from, _to, transaction) {
        // A failure leaves the old version intact, and is reported by the call that
        // opens the database.
        transaction.done.catch(() => {})
        isUnreleased = from > 0 && from < FIRST_VERSION
        if (isUnreleased) return transaction.abort()
        const steps =
          from === 0 ? [createFirstSchema, ...migrations] : migrations.slice(from - FIRST_VERSION)
        try {
          for (const migrate of steps) await migrate(database, transaction)
        } catch (error) {
          report(error)
          if (!transaction.error) transaction.abort()
        }
      },
    })
  } catch (error) {
    const isNewer = error instanceof DOMException && error.name === 'VersionError'
    const cause = isUnreleased ? 'unreleased' : isNewer ? 'newer' : 'other'
    throw new WalletError('STORAGE_FAILED', failures[cause])
  }
}
