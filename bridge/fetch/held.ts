/**
 * A request may carry credentials, so it is written to disk only while its purchase is pending and
 * another process may have to send it. All such requests share one folder, which is quick to check.
 */
import { existsSync } from 'node:fs'
import { readFile, rm, utimes } from 'node:fs/promises'
import { join, relative } from 'node:path'
import { type Receipt, receiptSchema } from '@/lib/api/provider/payments'
import { HOUR, SECOND } from '@/lib/base/time/duration'
import { LONGEST_WAIT, PREAPPROVAL_LIFE } from '@/lib/core/review/wait'
import { ReinsError } from '../error'
import { namesIn, privateFolder, unless, writeOnce } from '../home'
import type { HttpRequest } from './http'
import { ageOf, recordsFolder } from './notes'
import { lastStep, openRecord } from './record'
import type { Wallet } from './schemes/scheme'

const CHECK_INTERVAL = 15 * SECOND
/** From the time on a request's file, which a review sets ahead. It outlasts a signature. */
const LONGEST_HELD = 3 * HOUR
/** A file's time that is further ahead was set by a wrong clock. */
const FURTHEST_AHEAD = LONGEST_WAIT + PREAPPROVAL_LIFE.longest + HOUR
/** The states from which a purchase can still go on, by whether the wallet sends or only signs. */
const OPEN: Record<'sent' | 'signed', Receipt['status'][]> = {
  sent: ['pending', 'submitted', 'unknown', 'confirmed'],
  signed: ['pending', 'signed'],
}

/** Each is a file of its own, so that it can be erased while its purchase's record stays. */
export function heldRequests(home: string) {
  const folder = join(recordsFolder(home), 'held')
  const pathOf = (id: string) => join(folder, `request-${id}`)
  return {
    folder,
    async read(id: string): Promise<HttpRequest | undefined> {
      const text = await readFile(pathOf(id), 'utf8').catch(unless('ENOENT'))
      return text === undefined ? undefined : JSON.parse(text)
    },
    /** With a review's deadline, it is kept until an approval at that moment would lapse. */
    async hold(id: string, request: HttpRequest, waitsUntil?: string): Promise<void> {
      const path = pathOf(id)
      if (!existsSync(path)) {
        await privateFolder(home, relative(home, folder))
        await writeOnce(path, JSON.stringify(request))
      }
      if (waitsUntil === undefined) return
      const deadline = Date.parse(waitsUntil)
      const until = new Date(deadline + Math.min(deadline - Date.now(), PREAPPROVAL_LIFE.longest))
      const keptUntil = Date.now() - ((await ageOf(path)) ?? 0)
      if (until.getTime() > keptUntil) await utimes(path, until, until).catch(unless('ENOENT'))
    },
    async erase(id: string): Promise<void> {
      if (existsSync(pathOf(id))) await rm(pathOf(id), { force: true })
    },
    ids: async () => namesIn(folder).flatMap((name) => /^request-(\w+)$/.exec(name)?.[1] ?? []),
  }
}

/** Erases the requests that are too old to be of use. It needs no wallet. */
export async function eraseStale(home: string): Promise<void> {
  const { folder } = heldRequests(home)
  for (const name of namesIn(folder)) {
    const age = (await ageOf(join(folder, name))) ?? 0
    if (age > LONGEST_HELD || -age > FURTHEST_AHEAD) await rm(join(folder, name), { force: true })
  }
}

async function stateOf(wallet: Wallet, home: string, id: string) {
  const record = openRecord(home, id)
  const last = await lastStep(record)
  if (!last || (await record.read('attempt-1'))) return 'ended'
  const { step, requestId } = last
  try {
    const answer = await wallet.request('aesp_getRequest', [{ requestId }])
    const { status, error } = receiptSchema.parse(answer)
    if (error?.reason === 'APPROVED_LATE' && (await record.read('renewal')) !== false)
      return Date.now() < Number(error.details?.until) ? 'open' : 'ended'
    const isSent = step !== 'payment' || (await record.read('draft'))?.isPushed
    return OPEN[isSent ? 'sent' : 'signed'].includes(status) ? 'open' : 'ended'
  } catch (error) {
    if (!(error instanceof ReinsError)) throw error
    return error.reason === 'NOT_FOUND' ? 'another agent’s' : 'open'
  }
}

/** Erases the requests of purchases that ended unseen. Says whether this agent has any left. */
export async function eraseEnded(wallet: Wallet, home: string): Promise<boolean> {
  const held = heldRequests(home)
  let isAnyOpen = false
  for (const id of await held.ids()) {
    const state = await stateOf(wallet, home, id)
    if (state === 'ended') await held.erase(id)
    isAnyOpen ||= state === 'open'
  }
  return isAnyOpen
}

const watching = new WeakSet<Wallet>()

/** A caller may never return after a rejection, so a long-running process checks by itself. */
export function watchHeld(wallet: Wallet, home: string): void {
  if (watching.has(wallet)) return
  watching.add(wallet)
  setTimeout(async () => {
    watching.delete(wallet)
    if (await eraseEnded(wallet, home).catch(() => false)) watchHeld(wallet, home)
  }, CHECK_INTERVAL).unref()
}
