/** The books: every movement at the wallet's addresses, from the ledger and from the chains. */
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { report } from '@/lib/base/errors/report'
import { toFailure } from '@/lib/base/errors/wallet-error'
import { HOUR, MINUTE, SECOND } from '@/lib/base/time/duration'
import type { ChainId } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import { networksInUse } from '@/lib/features/holdings/networks'
import type { Balances } from '@/lib/features/privacy/balances'
import type { Scanner } from '@/lib/features/privacy/scanner'
import { createDrafts } from './draft'
import { readChain } from './from-chain'
import { createFromLedger } from './from-ledger'
import { historyOf } from './history'
import type { HolderDeps } from './holders'
import { adopt, type Seen, savedAfter } from './saved'
import { type Scope, statementOf } from './statement'
import { createStore, type Position } from './store'
import { type BookChain, readingInterval } from './trail'
import { valueSome } from './valuing'

/** The background posts this long after a payment, once none has come for `QUIET` or it has waited an hour. */
const POSTING_DELAY = MINUTE
const QUIET = 5 * SECOND
const WRITES_PER_STEP = 5

type BooksDeps = HolderDeps &
  Pick<
    Core,
    'journal' | 'ledger' | 'registry' | 'profile' | 'keyring' | 'clock' | 'createTimer' | 'prices'
  > & {
    balances: Balances
    scanner: Scanner
  }

/** What is left to do after a step. `problems` are the networks that could not be read. */
export type Progress =
  | { stage: 'ledger'; entriesLeft: number }
  | { stage: 'chain'; network: string; block: bigint }
  | { stage: 'prices'; symbol: string }
  | { stage: 'done'; problems: { network: string; message: string }[] }

export type Books = ReturnType<typeof createBooks>

export function createBooks(deps: BooksDeps) {
  const { journal, registry, accounts, scanner, keyring, clock } = deps
  const store = createStore(journal)
  const drafts = createDrafts({ ...deps, store })
  const timer = deps.createTimer('books', keepUp)
  /** No entry is posted while a chain is read, or it could be newer than the balance it is held against. */
  const withLock = createKeyedMutex<'step'>()
  let newsAt = -Infinity
  let postedAt = clock()
  const fromLedger = createFromLedger({ ...deps, drafts }, () => {
    newsAt = clock()
    timer.runAt(newsAt + POSTING_DELAY)
  })
  const read = (chainId: ChainId, accountIds: readonly string[], { isBrief = false } = {}) =>
    readChain({ ...deps, store, drafts, isBrief }, chainId, accountIds)
  const followed = async () =>
    (await store.chains()).filter(({ chainId }) => registry.find(chainId))

  async function readInTurn(chainId: ChainId): Promise<void> {
    const planFor = (dueAt: number) =>
      drafts.change((draft) => draft.changeChain(chainId, () => ({ dueAt })))
    // Written first, so that after a crash or an error the next reading also waits.
    await planFor(clock() + readingInterval(chainId))
    const accountIds = accounts.all().map(({ id }) => id)
    const reached = await read(chainId, accountIds, { isBrief: true }).catch(report)
    if (reached !== undefined) await planFor(clock() + QUIET)
  }

  /** A turn that is further off than any that we plan means that the clock was set back. */
  const turnOf = ({ chainId, dueAt }: BookChain) =>
    dueAt > clock() + readingInterval(chainId) ? clock() : dueAt

  async function plan(): Promise<void> {
    for (const chain of await followed()) timer.runAt(turnOf(chain))
  }

  function keepUp(): Promise<void> {
    return withLock('step', async () => {
      if (keyring.status() === 'new') return
      const isBusy = Math.abs(clock() - newsAt) < QUIET && Math.abs(clock() - postedAt) < HOUR
      if (isBusy) return timer.runAt(clock() + POSTING_DELAY)
      if ((await postSome()) > 0) return timer.runAt(clock() + SECOND)
      postedAt = clock()
      for (const chain of await followed())
        if (turnOf(chain) <= clock()) await readInTurn(chain.chainId)
      await plan()
    })
  }

  async function postSome(): Promise<number> {
    let left = await fromLedger.step()
    for (let writes = 1; left > 0 && writes < WRITES_PER_STEP; writes++)
      left = await fromLedger.step()
    return left
  }

  /** Asking a node tells it whose addresses these are, so a network is asked only if it is in use or named. */
  async function chainsFor({ accountIds, chainId }: Pick<Scope, 'accountIds' | 'chainId'>) {
    if (chainId !== undefined) return [registry.network(chainId).chainId]
    const known = (await store.chains()).map((chain) => chain.chainId)
    const all = new Set([...networksInUse(deps, [...accountIds]), ...known])
    return [...all].filter((each) => registry.find(each))
  }

  async function syncChain(chainId: ChainId, accountIds: readonly string[], notBefore: number) {
    const { checkedAt = {} } = (await store.chains()).find((each) => each.chainId === chainId) ?? {}
    if (accountIds.every((id) => (checkedAt[id] ?? 0) > notBefore)) return undefined
    await drafts.change((draft) =>
      draft.noteAssets(chainId, registry.assets(registry.network(chainId))),
    )
    for (const accountId of accountIds) await scanner.look({ accountId, chainId }, 'open')
    while ((await fromLedger.step()) > 0);
    return read(chainId, accountIds)
  }

  return {
    /**
     * One step towards books that are up to date. Call it until it is done, with the same
     * `notBefore`: a network that was checked after that time is not asked again.
     */
    sync: (scope: Pick<Scope, 'accountIds' | 'chainId'>, notBefore: number) =>
      withLock('step', async (): Promise<Progress> => {
        const entriesLeft = await postSome()
        if (entriesLeft > 0) return { stage: 'ledger', entriesLeft }
        const problems = []
        for (const chainId of await chainsFor(scope)) {
          const network = registry.network(chainId).name
          try {
            const block = await syncChain(chainId, scope.accountIds, notBefore)
            if (block !== undefined) return { stage: 'chain', network, block }
          } catch (error) {
            report(error)
            problems.push({ network, message: toFailure(error).message })
          }
        }
        const assets = (await followed())
          .filter(({ chainId }) => (scope.chainId ?? chainId) === chainId)
          .flatMap((chain) => Object.values(chain.assets))
        const valued = await valueSome({ ...deps, store, drafts }, assets)
        if (valued) return { stage: 'prices', symbol: valued.symbol }
        await plan()
        return { stage: 'done', problems }
      }),

    statement: (scope: Scope) => drafts.whileStill(() => statementOf({ store, clock }, scope)),
    history: (scope: Scope, after: Position | undefined, limit: number) =>
      drafts.whileStill(() => historyOf(store, scope, after, limit)),

    saved: (after: string) => savedAfter(store, after),
    adopt: (saved: readonly Seen[]) => withLock('step', () => adopt({ ...deps, drafts }, saved)),

    async start(): Promise<void> {
      if (await fromLedger.hasWork()) timer.runAt(clock() + POSTING_DELAY)
      await plan()
    },
  }
}
