/** Runs in a page of the extension, on the line that the owner's screens use. */
import { openDB } from 'idb'
import { stretches } from '@/components/activity/stretches'
import { writeBackup } from '@/components/backup/file'
import type { OwnerClient } from '@/lib/api/owner/client'
import type { Command, Proof } from '@/lib/api/owner/commands'
import type { WalletView } from '@/lib/api/owner/views'
import { DAY } from '@/lib/base/time/duration'
import { connectOwner } from '@/lib/platform/owner-client'

const PAGE = 50

let latest: WalletView | undefined
const client: OwnerClient = connectOwner((view) => {
  latest = view
})

export const view = () => latest

export const call = (command: Command, input: unknown, proof?: Proof): Promise<unknown> =>
  client.call(command, input as never, proof)

async function timed(task: () => Promise<unknown>): Promise<number> {
  const start = performance.now()
  await task()
  return performance.now() - start
}

export async function time(...asked: Parameters<typeof call>) {
  const start = performance.now()
  const answer = await call(...asked)
  return { ms: performance.now() - start, answer }
}

export const timeNoOp = () => timed(() => client.call('backup.close', { fileId: 'none' }))

export const timeFreeze = () => timed(() => client.call('freeze', {}))

/** The first page for a text that one row has. To know that there is no other, it must search all history. */
export const timeSearch = (text: string) =>
  timed(async () => {
    let found = 0
    for await (const { rows } of stretches(client.call, { text }, { wanted: PAGE }))
      found += rows.length
    if (found !== 1) throw new Error(`The search found ${found} rows, and not one.`)
  })

/** The answer is the file's header. */
export async function timeBackup(proof: Proof) {
  const start = performance.now()
  const file = await writeBackup(
    (command, input) => client.call(command, input, proof),
    () => {},
  )
  return { ms: performance.now() - start, answer: file.slice(0, file.indexOf('\n')) }
}

/** Until the wallet has built so many segments' digests in the background. */
export const timeDigests = (segments: number) =>
  timed(async () => {
    const database = await openDB('reins')
    const built = async () => {
      const keys = (await database.getAllKeys('segments')) as unknown[][]
      return new Set(keys.map((key) => key.at(-1))).size
    }
    while ((await built()) < segments) await new Promise((resolve) => setTimeout(resolve, 500))
    database.close()
  })

/** Until the books hold every entry of the ledger, and have read the chain once. */
export const timePosting = () =>
  timed(async () => {
    while (!(await client.call('books.sync', { notBefore: 0 })).done);
  })

/** The whole wallet's, for 30 days that begin and end in the middle of a day's payments. */
export const timeStatement = () =>
  timed(async () => {
    const until = Date.now() - 20 * DAY
    const { count } = await client.call('books.statement', { from: until - 30 * DAY, until })
    if (count === 0) throw new Error('The statement is empty.')
  })
