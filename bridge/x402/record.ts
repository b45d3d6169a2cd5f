/**
 * What the home remembers of one fetch: a private folder of notes. Each note is written once and
 * never changed, so processes that race, or die halfway, agree on it without a lock.
 */
import { createHash, randomUUID } from 'node:crypto'
import { link, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { DAY } from '@/lib/time/duration'
import { privateFolder } from '../home'
import type { Choice } from './choose'
import type { HttpRequest } from './http'
import type { FetchResult } from './result'
import type { Draft } from './schemes/scheme'

const KEPT_FOR = 7 * DAY

/** `request` is the one that was answered with 402, after any redirects. */
export type Plan = Choice & {
  payer: string
  fingerprint: string
  request: HttpRequest
  reason: string | undefined
}

type Notes = {
  plan: Plan
  draft: Draft
  /** The wallet's ids for the two requests. */
  setup: string
  payment: string
  /** Under a request's id: the record that it belongs to. */
  owner: string
  /** Whoever writes this makes that attempt, and is done by the time that it holds. */
  [attempt: `attempt-${number}`]: number
  [result: `result-${number}`]: FetchResult
}

export type FetchRecord = ReturnType<typeof openRecord>

export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex')
}

function unless(code: string) {
  return (error: NodeJS.ErrnoException) => {
    if (error.code !== code) throw error
    return undefined
  }
}

export function openRecord(home: string, id: string) {
  const folder = join(home, 'fetches', id)

  async function read<Name extends keyof Notes>(name: Name): Promise<Notes[Name] | undefined> {
    const text = await readFile(join(folder, name), 'utf8').catch(unless('ENOENT'))
    return text === undefined ? undefined : JSON.parse(text)
  }

  /** False if the note was there already. */
  async function write<Name extends keyof Notes>(name: Name, note: Notes[Name]): Promise<boolean> {
    await privateFolder(home, 'fetches', id)
    const scratch = join(folder, randomUUID())
    try {
      await writeFile(scratch, JSON.stringify(note), { mode: 0o600, flush: true })
      return await link(scratch, join(folder, name))
        .then(() => true, unless('EEXIST'))
        .then(Boolean)
    } finally {
      await rm(scratch, { force: true })
    }
  }

  return {
    id,
    read,
    write,
    /** The note as its first writer left it. */
    async agree<Name extends keyof Notes>(name: Name, note: Notes[Name]): Promise<Notes[Name]> {
      return (await write(name, note)) ? note : ((await read(name)) ?? note)
    },
    remove: () => rm(folder, { recursive: true, force: true }),
  }
}

/** Where the id of a fetch's record is kept, for whoever knows only the wallet's id. */
export function pointerFor(home: string, requestId: string): FetchRecord {
  return openRecord(home, digest('request', requestId))
}

/** Removes old records, at most once a day. The wallet still knows their keys, so none pays again. */
export async function sweep(home: string, now = Date.now()): Promise<void> {
  const root = await privateFolder(home, 'fetches')
  const mark = join(root, `swept-${Math.floor(now / DAY)}`)
  if (!(await mkdir(mark, 0o700).then(() => true, unless('EEXIST')))) return
  for (const name of await readdir(root)) {
    const path = join(root, name)
    const changed = (await stat(path).catch(unless('ENOENT')))?.mtimeMs ?? now
    if (path !== mark && now - changed > KEPT_FOR) await rm(path, { recursive: true, force: true })
  }
}
