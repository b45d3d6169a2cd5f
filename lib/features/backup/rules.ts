/** What a backup does with each table. A new table does not compile until it has a line here. */

import { type TableName, tableNames } from '@/lib/base/storage/database'
import type { Table } from '@/lib/base/storage/table'
import { shortAddress } from '@/lib/base/text/visible'
import { facilitatorHost } from '@/lib/chains/network'
import { addressesOf } from '@/lib/chains/nodes/nodes'
import type { ProfileRow } from '@/lib/core/settings/profile'
import type { Tables } from '@/lib/features/tables'
import { mergeAgents, mergeFreezes } from './agents'
import type { Draft, Merge } from './draft'
import type { SavedTables } from './format'

type RowOf<Name extends TableName> = Tables[Name] extends Table<infer Row> ? Row : never
type Rules = { [Name in TableName]: Merge<RowOf<Name>> | 'never saved' }

/** Adds the rows that the wallet lacks. Those that it has stay as they are. */
function fillIn<Row>(
  title: string,
  tableOf: (tables: Tables) => Table<Row>,
  nameOf: (row: Row) => string,
): Merge<Row> {
  return ({ deps, changes, writes }, saved) => {
    const table = tableOf(deps.tables)
    const missing = [...saved].filter(([key]) => table.get(key) === undefined)
    if (missing.length > 0)
      changes.added.push({ title, names: missing.map(([, row]) => nameOf(row)) })
    for (const [key, row] of missing) writes.push(() => table.set(key, row))
  }
}

/** For rows that a wallet in use may lack on purpose: it keeps what it has, and takes nothing. */
function onlyIfFresh<Row>(merge: Merge<Row>): Merge<Row> {
  return (draft, saved) => {
    if (draft.isFresh) merge(draft, saved)
  }
}

/**
 * For rows that agents and history rest on. A file that brings neither is one that the wallet has
 * outgrown, so the owner has removed what is missing. The agents are merged before any such table.
 */
function onlyWithNews<Row>(merge: Merge<Row>): Merge<Row> {
  return (draft, saved) => {
    const { agents, entries } = draft.changes
    if (draft.isFresh || agents.length + entries > 0) merge(draft, saved)
  }
}

const takeSettings: Merge<ProfileRow> = ({ deps: { profile }, changes, writes }, saved) => {
  const [row] = saved.values()
  if (!row) return
  const { usedNetworks } = row
  if (usedNetworks) writes.push(() => profile.noteUsed(...usedNetworks))
  const own = profile.settings()
  const { chainId, timeZone } = row.settings
  const lockAfterMinutes = own.lockAfterMinutes ?? row.settings.lockAfterMinutes
  const reviewWaitMinutes = own.reviewWaitMinutes ?? row.settings.reviewWaitMinutes
  const isWaitNew = !own.reviewWaitMinutes && !!reviewWaitMinutes
  changes.settings =
    isWaitNew ||
    chainId !== own.chainId ||
    timeZone !== own.timeZone ||
    lockAfterMinutes !== own.lockAfterMinutes
  const bazaarUrl = own.bazaarUrl === undefined && row.settings.bazaarUrl
  if (bazaarUrl) changes.added.push({ title: 'Bazaar', names: [new URL(bazaarUrl).host] })
  const settings = {
    ...own,
    chainId,
    timeZone,
    lockAfterMinutes,
    ...(isWaitNew && { reviewWaitMinutes }),
    ...(bazaarUrl && { bazaarUrl }),
  }
  if (changes.settings || bazaarUrl) writes.push(() => profile.update({ settings }))
}

/** A counter that went back would hand out an address again. */
const raiseCounters: Merge<RowOf<'pocketCounters'>> = ({ deps, changes, writes }, saved) => {
  const table = deps.tables.pocketCounters
  let unknown = 0
  for (const [key, row] of saved) {
    const ahead = row.next - (table.get(key)?.next ?? 0)
    if (ahead <= 0) continue
    unknown += ahead
    writes.push(() => table.set(key, row))
  }
  if (unknown > 0) changes.added.push({ title: 'One-time addresses', names: [`${unknown} used`] })
}

const rules: Rules = {
  agents: mergeAgents,
  freezes: mergeFreezes,
  pocketCounters: raiseCounters,
  wallet: onlyIfFresh(takeSettings),
  networks: onlyWithNews(
    fillIn(
      'Networks',
      ({ networks }) => networks,
      (network) => {
        const nodes = addressesOf(network).map((url) => new URL(url).host)
        const facilitator = facilitatorHost(network)
        return `${network.name} (${nodes.join(', ')}${facilitator ? `; facilitator ${facilitator}` : ''})`
      },
    ),
  ),
  tokens: onlyWithNews(
    fillIn(
      'Tokens',
      ({ tokens }) => tokens,
      ({ symbol, address }) => `${symbol} (${shortAddress(address)})`,
    ),
  ),
  feeds: onlyWithNews(
    fillIn(
      'Price feeds',
      ({ feeds }) => feeds,
      ({ symbol, description, address }) =>
        `${symbol} by ${description} (${shortAddress(address)})`,
    ),
  ),
  contacts: fillIn(
    'Contacts',
    ({ contacts }) => contacts,
    ({ name, address }) => `${name} (${shortAddress(address)})`,
  ),
  trustedOwners: onlyIfFresh(
    fillIn(
      'Trusted owners',
      ({ trustedOwners }) => trustedOwners,
      ({ name }) => name,
    ),
  ),
  // These follow from the agents and the entries.
  balancePolls: 'never saved',
  certificates: 'never saved',
  chainTimes: 'never saved',
  prices: 'never saved',
  reminders: 'never saved',
  sweeps: 'never saved',
  tallies: 'never saved',
  // These are about one browser.
  alerts: 'never saved',
  backups: 'never saved',
  relayQuotas: 'never saved',
  relays: 'never saved',
  revocations: 'never saved',
  webhookOutbox: 'never saved',
  webhooks: 'never saved',
  // These let someone act. The owner gave that in one browser, and may have taken it back.
  archive: 'never saved',
  concessions: 'never saved',
  phones: 'never saved',
  recalls: 'never saved',
  reviews: 'never saved',
  sites: 'never saved',
  strangers: 'never saved',
}

export const savedTables = tableNames.filter((name) => rules[name] !== 'never saved')

/** The profile also holds the passkeys, which belong to one browser and must not leave it. */
export function savedRow(name: TableName, row: unknown): unknown {
  if (name !== 'wallet') return row
  const { settings, usedNetworks } = row as ProfileRow
  return { settings, ...(usedNetworks && { usedNetworks }) }
}

export function mergeTable<Name extends TableName>(draft: Draft, name: Name, file: SavedTables) {
  const rule: Rules[Name] = rules[name]
  if (typeof rule === 'function') rule(draft, new Map(file[name] as [string, never][] | undefined))
}
