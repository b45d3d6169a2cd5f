/** A screen's story is a screen, a wallet's view of the moment, and any change to that view. */

import type { PageName } from '@/components/dashboard/route'
import type { StatementView } from '@/lib/api/owner/commands/books'
import type { HoldingsView } from '@/lib/api/owner/commands/holdings'
import type { ActivityView, ReviewView, UnlockedView } from '@/lib/api/owner/views'
import { DAY } from '@/lib/base/time/duration'
import type { Scene } from '../scene'
import type { Story } from '../story'
import { priced } from './dollars'
import { withFeeds } from './feeds'
import { grantRows } from './grants'
import { phoneStates } from './phones'

/** Every page, so a new one does not compile until it is here. True if it makes queries. */
const pages: Record<PageName, boolean> = {
  agents: true,
  reviews: false,
  account: true,
  spending: true,
  activity: true,
  statement: true,
  audit: true,
  deals: true,
  permissions: true,
  contacts: false,
  connections: false,
  phone: false,
  identity: true,
  networks: false,
  backup: false,
  settings: false,
}

const holdUp = 'The network’s fee is above what this agent may pay.'
const withFirstStuck = (rows: ActivityView[]): ActivityView[] =>
  rows.map((row, at) => (at > 0 ? row : { ...row, status: 'pending', holdUp, replaceable: true }))

const solanaDown = { network: 'Solana', message: 'Its node does not answer.' }
const doubts = ['unexplained', 'estimated', 'unchecked'] as const
const inDoubt = (statement: StatementView): StatementView => ({
  ...statement,
  balances: statement.balances.map((balance, at) => ({
    ...balance,
    standing: doubts[at] ?? balance.standing,
  })),
})

export async function screenStories(
  scene: Scene,
  reviews: ReviewView[],
): Promise<Record<string, Story>> {
  const { wallets, shopper, purposes, trader, child, chain } = scene
  const view = await wallets.full.view()
  const empty = await wallets.empty.view()
  const { rows: deals } = await wallets.full.call('deal.list', { limit: 1 })
  await wallets.full.call('freeze', { agentId: shopper.id })
  const oneFrozen = await wallets.full.view()
  await wallets.full.call('freeze', {})
  const allFrozen = await wallets.full.view()
  await wallets.full.call('unfreeze', {})
  await wallets.full.call('unfreeze', { agentId: shopper.id })

  const full = (changes: Partial<UnlockedView> = {}) =>
    ({ wallet: 'full', view: { ...view, ...changes } }) as const
  const node = (state: 'silent' | 'limited') =>
    full({
      nodeHealth: {
        ...view.nodeHealth,
        [chain.chainId]: [{ host: 'node.example', state, isLasting: true }],
      },
    })

  const unread = (holdings: HoldingsView): HoldingsView => ({
    ...holdings,
    networks: holdings.networks.map((each) =>
      each.chainId === chain.chainId ? { ...each, state: 'unknown' } : each,
    ),
    positions: holdings.positions.filter(({ chainId }) => chainId !== chain.chainId),
  })
  const troubled = (holdings: HoldingsView): HoldingsView => ({
    ...holdings,
    networks: holdings.networks.map((each) => ({
      ...each,
      outOfGas: [shopper.id],
      isOwnerShort: true,
    })),
    deals: deals.map((deal) => ({
      ...deal,
      stage: 'disputed',
      due: Date.now() + 3 * DAY,
      overdue: false,
    })),
  })

  const last = {
    at: Date.now(),
    path: '/home/ada/.reins/backups/reins-5d1c0e7a93b2f846-2027-01-01T09-30-00.000Z.backup',
  }
  const backups = (status: Partial<UnlockedView['automaticBackup']>) =>
    full({
      lastBackupAt: status.last?.at,
      automaticBackup: { ...view.automaticBackup, ...status },
    })

  const phones = phoneStates(Date.now())

  const states = {
    empty: { wallet: 'empty', view: empty },
    full: full(),
    loading: { ...full(), isLoading: true },
    error: { ...full(), wallet: undefined },
    'reviews waiting': full({ reviews }),
    'own price feeds': full(withFeeds(view)),
    'one agent frozen': full(oneFrozen),
    'all frozen': full(allFrozen),
    'stuck payment': {
      ...full({ stuck: 1 }),
      answers: {
        'activity.list': withFirstStuck,
        'activity.search': (found) => ({ ...found, rows: withFirstStuck(found.rows) }),
      },
    },
    'books in doubt': {
      ...full(),
      answers: {
        'books.sync': (progress) => ({ ...progress, problems: [solanaDown] }),
        'books.statement': inDoubt,
      },
    },
    'node down': { ...node('silent'), answers: { 'holdings.get': unread } },
    'in dollars': { ...full(), answers: { 'holdings.get': priced() } },
    'stale price': { ...full(), answers: { 'holdings.get': priced('ETH') } },
    'needs attention': {
      ...full({
        stuck: 1,
        agents: view.agents.map((agent) => ({ ...agent, createdAt: 0 })),
      }),
      answers: { 'holdings.get': troubled },
    },
    'with grants': { ...full(), answers: { 'grant.list': () => grantRows(scene, false) } },
    'grants still live': {
      ...full({ ...allFrozen, stillLive: {} }),
      answers: { 'grant.list': () => grantRows(scene, true) },
    },
    'unknown grants': full({ unknownGrants: [{ accountId: shopper.id, chainId: chain.chainId }] }),
    'locked, with a grant still live': {
      wallet: 'empty',
      view: {
        status: 'locked',
        frozenAll: true,
        stillLive: { holdUp: 'The node is not answering. Reins keeps trying.' },
        reviewCount: 0,
        passkeyUnlocks: false,
      },
    },
    'node slow': node('limited'),
    'backed up': backups({ bridge: 'ready', last }),
    'backing up': backups({ bridge: 'ready', isSaving: true }),
    'backup failed': backups({
      bridge: 'ready',
      last,
      problem: { at: Date.now(), message: 'The bridge did not answer.' },
    }),
    'old bridge': backups({ bridge: 'outdated' }),
    'phones paired': full({ phones: phones.paired }),
    'pairing a phone': full({ phones: phones.inviting }),
    'comparing codes': full({ phones: phones.comparing }),
    'alerts on': full({ phones: phones.alerting }),
    'alerts undelivered': full({ phones: phones.undelivered }),
    'relay down': full({ phones: phones.down }),
    'relay’s limit used up': full({ phones: phones.limited }),
    'agents held': full({ phones: phones.holding }),
    starting: { wallet: 'empty', view: undefined },
    new: { wallet: 'empty', view: wallets.empty.viewWhenNew },
    locked: {
      wallet: 'empty',
      view: { status: 'locked', frozenAll: false, reviewCount: 2, passkeyUnlocks: true },
    },
    broken: {
      wallet: undefined,
      view: {
        status: 'broken',
        message: 'The stored data was written by a newer version of Reins.',
      },
    },
  } satisfies Record<string, Omit<Story, 'screen'>>
  type State = keyof typeof states

  const stories: Record<string, Story> = {}
  function show(group: string, screen: Story['screen'], ...names: State[]): void {
    for (const name of names) stories[`${group}/${name}`] = { screen, ...states[name] }
  }

  const pairings: State[] = [
    'phones paired',
    'pairing a phone',
    'comparing codes',
    'alerts on',
    'alerts undelivered',
  ]
  const notInPopup = ['books in doubt', 'own price feeds', 'with grants', ...pairings]
  show(
    'Popup',
    'popup',
    ...(Object.keys(states) as State[]).filter((name) => !notInPopup.includes(name)),
  )
  show('Review window', 'window', 'empty', 'reviews waiting')
  show('Dashboard', 'agents', 'starting', 'new', 'locked', 'broken')
  show('Forgotten password', 'recover', 'locked')
  for (const [page, hasQueries] of Object.entries(pages) as [PageName, boolean][]) {
    show(`Page ${page}`, page, 'empty', 'full')
    if (hasQueries) show(`Page ${page}`, page, 'loading', 'error')
  }
  show('Page agents', 'agents', 'one agent frozen', 'all frozen', 'stuck payment', 'node down')
  show('Page agents', 'agents', 'needs attention', 'agents held', 'in dollars', 'stale price')
  show('Page phone', 'phone', ...pairings, 'relay down', 'relay’s limit used up', 'agents held')
  show('Page reviews', 'reviews', 'reviews waiting')
  show('Page activity', 'activity', 'stuck payment')
  show('Page statement', 'statement', 'books in doubt')
  show('Page backup', 'backup', 'backed up', 'backing up', 'backup failed', 'old bridge')
  show('Page networks', 'networks', 'node down', 'node slow', 'own price feeds')
  show(
    'One agent',
    `agents/${shopper.id}`,
    'full',
    'loading',
    'error',
    'one agent frozen',
    'node down',
    'with grants',
    'grants still live',
    'unknown grants',
  )
  show('An agent with several budgets', `agents/${purposes.id}`, 'full')
  show('An agent that trades in dollars', `agents/${trader.id}`, 'full')
  show('A child agent', `agents/${child.id}`, 'full')
  show('One deal', `deals/${deals[0]?.id}`, 'full', 'loading', 'error')
  return stories
}
