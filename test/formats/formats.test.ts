import { beforeEach, describe, expect, test, vi } from 'vitest'
import { openBackup } from '@/components/backup/file'
import { viewAfter } from '@/lib/api/owner/channel'
import { UNLOCKING } from '@/lib/api/owner/commands/passkeys'
import { fromFailure } from '@/lib/base/errors/wallet-error'
import { writeHeader } from '@/lib/features/backup/format'
import { windowsOf } from '@/lib/features/books/budgets'
import { createBrowser } from '@/sandbox/in-node/browser'
import { knownAuthenticator } from '@/test/core/passkey/authenticator'
import playVectors from '@/test/fixtures/play-vectors.json'
import { reference } from '@/test/wasm/client'
import { dumpDatabases, plantDatabase, schemaOf } from './databases'
import { seenBy } from './seen'
import { readSet, recordedVersions } from './sets'

const sets = recordedVersions().map((version) => readSet(version))

beforeEach(() => {
  vi.stubGlobal('fetch', () => Promise.reject(new TypeError('There is no network.')))
})

/** Today's wallet on a stored profile, with its clock stopped at `at`. */
async function start(at = 0, { databases, vaultSlots } = { databases: [], vaultSlots: [] }) {
  const browser = createBrowser({ clock: () => at })
  await Promise.all(databases.map(plantDatabase))
  for (const [index, value] of vaultSlots.entries()) await browser.vaultSlots[index].set(value)
  const { openScreen, wallet } = await browser.start()
  const answers = []
  const screen = {
    wallet,
    view: undefined,
    async owner(command, input = {}, proof = undefined) {
      const { promise, resolve } = Promise.withResolvers()
      line.receive({ id: answers.push(resolve), command, input, proof })
      const { failure, output } = await promise
      if (failure) throw fromFailure(failure)
      return output
    },
  }
  const line = openScreen((message) => {
    if ('id' in message) answers[message.id - 1](message)
    else screen.view = viewAfter(screen.view, message)
  })
  return screen
}

async function schemaAfterStart(profile?) {
  await start(0, profile)
  return schemaOf(await dumpDatabases())
}

/** A backup holds nothing that lets someone act, and nothing in it is sent again. */
function afterRestore({ certificates: _, archive: __, agents, activity, ...kept }) {
  return {
    ...kept,
    agents: agents.map((agent) => ({
      ...agent,
      frozen: agent.parentId ? 'ancestor' : (agent.frozen ?? 'restored'),
    })),
    activity: activity.map((row) =>
      row.status === 'pending' ? { ...row, status: 'unsent' } : row,
    ),
    passkeys: [],
    sites: [],
    reviews: [],
  }
}

/** Every set is of the wallet that the vectors describe. */
function expectPlayAddresses({ owner, agents }) {
  const expected = playVectors.wallets[reference.name]
  expect(owner.addresses).toMatchObject(expected[''])
  expect(agents[0].addresses).toMatchObject(expected['agent-index:0:role:account'])
  for (const { addresses } of agents) expect(addresses).not.toHaveProperty('bitcoinTest')
}

test('today’s database and backup versions have a recorded set', async () => {
  const hint = 'Record one with `npm run record-format`'
  const versions = (databases) => databases.map(({ name, version }) => `${name} ${version}`).join()
  const recorded = sets.map(({ profile }) => versions(profile.databases))
  expect(recorded, hint).toContain(versions(await schemaAfterStart()))

  const versionOf = (backup) => JSON.parse(backup.split('\n')[0]).version
  const saved = sets.map(({ backup }) => versionOf(backup))
  expect(saved, hint).toContain(versionOf(writeHeader('', 0)))
})

describe.each(sets)('what $version stored', ({ profile, backup, secrets, at, seen }) => {
  const proof = { password: secrets.password }

  // An edit to a released migration reaches new wallets and never this one, so the two would differ.
  test('migrates to the schema of a new wallet', async () => {
    const hint = 'A released migration has changed. Add a new one instead'
    expect(await schemaAfterStart(profile), hint).toEqual(await schemaAfterStart())
  })

  test('unlocks, and shows what the owner saw', async () => {
    const screen = await start(at, profile)
    await screen.owner('wallet.unlock', proof)
    expect(await seenBy(screen)).toMatchObject(seen)
    expectPlayAddresses(screen.view)
  })

  test('has its payments in the books, which do not claim to match a chain that is out of reach', async () => {
    const screen = await start(at, profile)
    await screen.owner('wallet.unlock', proof)
    expect((await screen.owner('books.sync')).problems).not.toEqual([])
    const { movements } = await screen.owner('books.history')
    const paid = (await screen.owner('activity.list', { limit: 200 })).filter(
      ({ status, effects, network }) =>
        status === 'confirmed' &&
        effects[0].kind === 'transfer' &&
        typeof network.chainId === 'number',
    )
    expect(paid).not.toEqual([])
    for (const { hash, effects } of paid)
      expect(movements).toContainEqual(
        expect.objectContaining({ hash, units: `-${effects[0].amount}` }),
      )
    const { balances } = await screen.owner('books.statement')
    expect(balances.map(({ standing }) => standing)).not.toContain('matches')
  })

  test('has its spending counted by a limit in dollars', async () => {
    const { wallet } = await start(at, profile)
    const usedIn = (asset) =>
      Promise.all(
        wallet.accounts.agents().map(async (agent) => {
          const extensions = { asset, money: 'play', timeZone: 'UTC' }
          const limits = { conditions: { maxAmountPerWeek: 1 }, extensions }
          return (await windowsOf(wallet, agent, limits))[0].used
        }),
      )
    const inUsdc = await usedIn('USDC')
    expect(inUsdc.some((used) => used > 0n)).toBe(true)
    expect(await usedIn('USD')).toEqual(inUsdc)
  })

  test('unlocks with its passkey', async () => {
    const screen = await start(at, profile)
    const { assert, prf } = knownAuthenticator()
    const { challenge } = await screen.owner('passkey.challenge', UNLOCKING)
    await screen.owner('passkey.unlock', { assertion: assert(challenge), prf })
    expect(await seenBy(screen)).toMatchObject(seen)
  })

  test('comes back from its backup in a new wallet, frozen', async () => {
    const screen = await start(at)
    await screen.owner('wallet.restore', secrets)
    const { fileId } = await openBackup(screen.owner, new Blob([backup]), () => {})
    await screen.owner('backup.restore', { fileId }, proof)
    expect(await seenBy(screen)).toMatchObject(afterRestore(seen))
    expectPlayAddresses(screen.view)
  })
})
