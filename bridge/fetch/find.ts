/** Finds the record of an earlier purchase. One that version 0.2 kept as a folder becomes a file. */
import { existsSync } from 'node:fs'
import { readFile, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { withoutQuery } from '@/lib/base/text/url'
import { namesIn, unless } from '../home'
import { heldRequests } from './held'
import type { HttpRequest } from './http'
import { openNotes, recordsFolder } from './notes'
import { type FetchRecord, openRecord, type Plan, pointerKey } from './record'
import { redact } from './redact'
import { sharedNotes } from './shared-notes'

const PROGRESS = /^(draft|renewal|reset|setup|payment|(attempt|result)-\d+)$/

export async function readPlan(home: string, record: FetchRecord): Promise<Plan | undefined> {
  await convertFolder(home, record.id)
  return record.read('plan')
}

export async function findRecord(home: string, requestId: string) {
  const key = pointerKey(requestId)
  await convertFolder(home, key)
  const id = sharedNotes(home).read(key)
  if (!id) return undefined
  const record = openRecord(home, id)
  const plan = await readPlan(home, record)
  return plan && { record, plan }
}

/** The folder goes only once its notes are safe, so this can be cut short, or run twice at once. */
export async function convertFolder(home: string, id: string): Promise<void> {
  const folder = join(recordsFolder(home), id)
  if (!existsSync(folder)) return
  async function read(name: string) {
    const path = join(folder, name)
    const found = await Promise.all([readFile(path, 'utf8'), stat(path)]).catch(unless('ENOENT'))
    return found && { note: JSON.parse(found[0]), at: found[1].mtimeMs }
  }

  const [owner, plan] = [await read('owner'), await read('plan')]
  if (owner) {
    const shared = sharedNotes(home)
    await shared.add(id, owner.note)
    await shared.flush()
  }
  if (plan) {
    // The request was kept in the plan, and the server's echo of it in the offer.
    const { request, offer, ...rest }: Plan & { request?: HttpRequest } = plan.note
    const notes = openNotes<Record<string, unknown>>(home, id)
    let last = plan.at
    for (const name of namesIn(folder).filter((each) => PROGRESS.test(each))) {
      const { note, at = 0 } = (await read(name)) ?? {}
      const isResult = request && note && name.startsWith('result')
      if (note !== undefined) await notes.add(name, isResult ? redact(note, request) : note, at)
      last = Math.max(last, at)
    }
    const resource = request ? withoutQuery(request.url) : rest.resource
    await notes.add('plan', {
      ...rest,
      offer: { terms: offer.terms, sealed: offer.sealed },
      resource,
    })
    if (request && !(await notes.read('attempt-1'))) await heldRequests(home).hold(id, request)
    await notes.flush()
    await notes.touch(new Date(last))
  }
  await rm(folder, { recursive: true, force: true })
}
