/** Keeps `fetches/` free of what is no longer needed. */
import { existsSync } from 'node:fs'
import { mkdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { DAY } from '@/lib/base/time/duration'
import { LONGEST_WAIT, PREAPPROVAL_LIFE } from '@/lib/core/review/wait'
import { namesIn, unless } from '../home'
import { openConnection } from '../link/connection'
import { listPairings } from '../pairings'
import { convertFolder } from './find'
import { eraseEnded, eraseStale, heldRequests } from './held'
import { ageOf, recordsFolder } from './notes'
import { eraseSaved } from './saved'
import type { Wallet } from './schemes/scheme'
import { sharedFolder } from './shared-notes'

/** A purchase's record must outlast its review, and an approval at the very end of that. */
const KEPT_FOR = LONGEST_WAIT + PREAPPROVAL_LIFE.longest + DAY
const RECORD_ID = /^[0-9a-f]{64}$/

const isOld = async (path: string) => ((await ageOf(path)) ?? 0) > KEPT_FOR

/** Removes old records, at most once a day. The wallet keeps their keys, so none pays again. */
async function sweep(home: string): Promise<void> {
  const [root, shared] = [recordsFolder(home), sharedFolder(home)]
  const mark = join(root, `tidied-${Math.floor(Date.now() / DAY)}`)
  if (!existsSync(root) || existsSync(mark)) return
  if (!(await mkdir(mark, 0o700).then(() => true, unless('EEXIST')))) return
  await eraseSaved(home).catch(() => {})
  const kept = [mark, shared, heldRequests(home).folder]
  for (const folder of [root, shared])
    for (const name of namesIn(folder)) {
      const path = join(folder, name)
      if (kept.includes(path)) continue
      // One damaged record must not keep the others from being cleaned.
      if (await isOld(path)) await rm(path, { recursive: true, force: true }).catch(() => {})
      else if (RECORD_ID.test(name)) await convertFolder(home, name).catch(() => {})
    }
}

/** Cleans up by age alone. It never rejects: housekeeping must not fail the caller's work. */
export async function tidyByAge(home: string): Promise<void> {
  await Promise.allSettled([sweep(home), eraseStale(home), eraseSaved(home)])
}

/** For the host: a request that waited for days must not stay on disk for days after a no. */
export async function tidyForAll(home: string): Promise<void> {
  await tidyByAge(home)
  await eraseEndedOfPairings(home).catch(() => {})
}

async function eraseEndedOfPairings(home: string): Promise<void> {
  for (const { token } of (await listPairings(home)).pairings) {
    const wallet = openConnection({ home, token })
    await eraseEnded(wallet, home).finally(wallet.close)
  }
}

/**
 * Cleans up by age, and also the purchases that the wallet says have ended. Every purchase calls
 * it, so it leaves the saved responses, which can be many, to the host, the daily sweep and the next one saved.
 */
export async function tidy(wallet: Wallet, home: string): Promise<void> {
  await Promise.allSettled([sweep(home), eraseStale(home)])
  await eraseEnded(wallet, home).catch(() => {})
}
