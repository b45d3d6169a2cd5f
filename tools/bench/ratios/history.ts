/** A wallet with a long past beside an empty one. They take turns, so that a change in load falls on both. */
import { SEGMENT_SIZE } from '@/lib/core/ledger/segments'
import { table } from '@/tools/eval/table'
import { giveHistory } from '../history'
import { measureTasks, tasksTable } from '../history/tasks'
import { type Bench, measurement } from '../measurement'
import {
  FLOOD,
  measureHeap,
  stop,
  timeColdPopup,
  timeFirstRequest,
  timeFreeze,
  timePopup,
  whileResting,
} from '../moments'
import { figure } from '../print'
import { fromPage } from '../subjects'
import { median, summarize } from '../summary'
import { IN_FLIGHT, runTrial } from '../trial'
import { type RunningWallet, startWallet } from '../wallet'

type Both<Value> = { empty: Value; history: Value }
type Row = [name: string, values: Both<number>, digits?: number]

export const HISTORY_TASKS = ['searchOverPopup', 'statementOverPopup', 'backupOverPopup']

const each = <From, To>({ empty, history }: Both<From>, map: (value: From) => To): Both<To> => ({
  empty: map(empty),
  history: map(history),
})

async function inTurns<Value>(
  { empty, history }: Both<RunningWallet>,
  { size }: Bench,
  take: (wallet: RunningWallet) => Promise<Value>,
): Promise<Both<Value[]>> {
  const taken: Both<Value[]> = { empty: [], history: [] }
  for (let round = 0; round < size.rounds; round++) {
    taken.empty.push(await whileResting([history], () => take(empty)))
    taken.history.push(await whileResting([empty], () => take(history)))
  }
  return taken
}

async function compare(wallets: Both<RunningWallet>, bench: Bench) {
  const { log, size, wants } = bench
  const rows: Row[] = []
  async function moment(name: string, time: (wallet: RunningWallet) => Promise<number>) {
    log(`${name}…`)
    const medians = each(await inTurns(wallets, bench, time), median)
    rows.push([`${name}, ms`, medians])
    return medians
  }

  // These come first, while the empty wallet is still empty.
  const starts = wants('popupGrowth') && {
    popupMs: await moment('Popup', timePopup),
    coldPopupMs: await moment('Popup after a stop', timeColdPopup),
    firstRequestMs: await moment('First request after a stop', timeFirstRequest),
  }

  log('Signatures…')
  const trials = await inTurns(wallets, bench, (wallet) =>
    runTrial(fromPage(wallet), size.requests),
  )
  const signing = each(trials, summarize)
  const heap = {
    empty: await measureHeap(wallets.empty),
    history: await measureHeap(wallets.history),
  }
  const freezeMs =
    starts && (await moment(`Freeze with ${figure(FLOOD)} requests in flight`, timeFreeze))
  rows.push(
    ['Signature, median, ms', each(signing, ({ medianMs }) => medianMs), 2],
    ['Signature, 99th percentile, ms', each(signing, ({ p99Ms }) => p99Ms), 2],
    [`Signatures a second, ${IN_FLIGHT} in flight`, each(signing, (of) => of.parallelPerSecond)],
    ['Service worker’s heap after the signatures, MB', each(heap, ({ heapMb }) => heapMb)],
    ['The same after a collection, MB', each(heap, ({ liveHeapMb }) => liveHeapMb)],
  )

  const cells = ([name, { empty, history }, digits]: Row) => [
    name,
    figure(empty, digits),
    figure(history, digits),
    figure(history / empty, 2),
  ]
  return {
    figures: {
      historyGrowth: signing.history.medianMs / signing.empty.medianMs,
      ...(starts && { popupGrowth: starts.popupMs.history / starts.popupMs.empty }),
    },
    details: { ...signing, heap, ...(starts && { ...starts, freezeMs }) },
    table: table(['Payments so far', 'None', figure(size.payments), 'Ratio'], rows.map(cells)),
  }
}

export const history = measurement({
  keys: {
    historyGrowth: { meaning: 'a signature with a long history, over none', goal: '1.1 or less' },
    popupGrowth: { meaning: 'the same for the popup’s start' },
    searchOverPopup: { meaning: 'a search’s first page, over that start', goal: '3 or less' },
    statementOverPopup: { meaning: 'a month’s statement, over that start', goal: '10 or less' },
    backupOverPopup: { meaning: 'a backup, over that start', goal: '12 or less' },
  },
  async measure(bench) {
    const { prepare, size, wants, log } = bench
    const { payments, agents, rounds } = size
    const setting = await prepare()
    const history = await startWallet(setting)
    await giveHistory(history, size, setting)
    log('Waiting for the digests…')
    const segments = Math.floor((payments - 1) / SEGMENT_SIZE)
    const digestsMs = await history.withOwner((owner) => owner.timeDigests(segments))
    const tasks = wants(...HISTORY_TASKS) ? await measureTasks(history, rounds, setting) : undefined
    await stop(history)
    const growth = wants('historyGrowth', 'popupGrowth')
      ? await compare({ empty: await startWallet(setting), history }, bench)
      : undefined
    const chromium = history.browser.context.browser()?.version()
    return {
      figures: { ...growth?.figures, ...tasks },
      details: { payments, agents, digestsMs, chromium, ...growth?.details },
      tables: [growth?.table, tasks && tasksTable(tasks)].filter((text) => text !== undefined),
    }
  },
})
