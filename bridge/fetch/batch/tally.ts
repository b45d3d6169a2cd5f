/**
 * What a batch has set aside from its total: a numbered log, written before anything is signed. Each
 * note is written once, so of two processes that want the same number one must read again.
 */
import { toDecimal, toUnits } from '@/lib/base/asset/amount'
import type { BatchRecord, TallyNote } from './record'

/** One token may have different decimals on two networks. */
const DECIMALS = 36

export type Tally = Awaited<ReturnType<typeof openTally>>

export async function openTally(record: BatchRecord, maxTotal: string) {
  const notes: TallyNote[] = []

  async function catchUp(): Promise<void> {
    for (let at = notes.length; ; at++) {
      const note = await record.read(`tally-${at}`)
      if (!note) return
      notes[at] = note
    }
  }

  /** Gives the note's number, or undefined if it does not fit the log as that is by then. */
  async function append(note: TallyNote, fits = () => true): Promise<number | undefined> {
    for (;;) {
      await catchUp()
      const at = notes.length
      if (!fits()) return undefined
      if (!(await record.write(`tally-${at}`, note))) continue
      notes[at] = note
      await record.flush()
      return at
    }
  }

  function holds() {
    const released = new Set(notes.flatMap((note) => ('release' in note ? note.release : [])))
    return notes.flatMap((note, at) => ('item' in note && !released.has(at) ? { ...note, at } : []))
  }

  /** The wallet pays an item's key at most once, so of several holds only the largest counts. */
  function sum(all: { item: number; amount: string }[]): bigint {
    const largest = new Map<number, bigint>()
    for (const { item, amount } of all) {
      const units = toUnits(amount, DECIMALS, 'up')
      if (units > (largest.get(item) ?? 0n)) largest.set(item, units)
    }
    return [...largest.values()].reduce((a, b) => a + b, 0n)
  }

  await catchUp()
  return {
    catchUp,
    total: () => toDecimal(sum(holds()), DECIMALS),
    /** The numbers of an item's holds. */
    holdsOf: (item: number) => holds().flatMap((hold) => (hold.item === item ? hold.at : [])),
    /** Gives the hold's number, or undefined if the total has no room for it. */
    hold: (item: number, amount: string) =>
      append(
        { item, amount },
        () => sum([...holds(), { item, amount }]) <= toUnits(maxTotal, DECIMALS),
      ),
    async release(release: number[]): Promise<void> {
      if (release.length > 0) await append({ release })
    },
    noteReview: (review: string) => append({ review }),
    /** The id of the last request that the batch put to the owner. */
    lastReview: () => notes.findLast((note) => 'review' in note)?.review,
  }
}
