/**
 * One file of named notes. The first note under a name stands and is never changed, so processes
 * that race, or die halfway, agree on it without a lock.
 */
import { createHash, randomUUID } from 'node:crypto'
import { rm, stat, utimes } from 'node:fs/promises'
import { join } from 'node:path'
import { unless } from '../home'
import { append, bytesIn, flush, linesIn, wholeLines } from './log-file'

type Line = { id: string; name: string; at: number; note: unknown }

/** Enough of a file's start to hold the random id of its first line. */
const HEAD_BYTES = 48

export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex')
}

export const recordsFolder = (home: string) => join(home, 'fetches')

/** Milliseconds since a file or folder was last changed. Undefined if it is not there. */
export async function ageOf(path: string): Promise<number | undefined> {
  const stats = await stat(path).catch(unless('ENOENT'))
  return stats && Date.now() - stats.mtimeMs
}

export function openNotes<Notes>(home: string, id: string) {
  type Name = keyof Notes & string
  const path = join(recordsFolder(home), `${id}.jsonl`)
  const unread = (head: Buffer) => ({ head, length: 0, lines: new Map<string, Line>() })
  let seen = unread(Buffer.alloc(0))

  /** Reads only what was appended since the last look, unless the file was removed meanwhile. */
  function lineOf(name: Name): Line | undefined {
    const head = bytesIn(path, 0, HEAD_BYTES)
    if (!head.equals(seen.head)) seen = unread(head)
    if (head.length === 0 || seen.lines.has(name)) return seen.lines.get(name)
    const added = wholeLines(bytesIn(path, seen.length))
    // The last line break is read again, as it may be the one that begins the next line.
    seen.length += Math.max(0, added.length - 1)
    for (const line of linesIn(added, '{') as Iterable<Line>)
      if (!seen.lines.has(line.name)) seen.lines.set(line.name, line)
    return seen.lines.get(name)
  }

  const read = async <Key extends Name>(name: Key) => lineOf(name)?.note as Notes[Key] | undefined

  /** For a note that has no other writer, or whose writers all say the same. Gives its line's id. */
  async function add<Key extends Name>(name: Key, note: Notes[Key], at = Date.now()) {
    const line: Line = { id: randomUUID(), name, at, note }
    await append(home, path, line)
    return line.id
  }

  /** False if another's note came first. */
  async function write<Key extends Name>(name: Key, note: Notes[Key]): Promise<boolean> {
    return !lineOf(name) && (await add(name, note)) === lineOf(name)?.id
  }

  return {
    id,
    path,
    read,
    add,
    write,
    /** The note as its first writer left it. */
    async agree<Key extends Name>(name: Key, note: Notes[Key]): Promise<Notes[Key]> {
      return (await write(name, note)) ? note : ((await read(name)) ?? note)
    },
    writtenAt: (name: Name) => lineOf(name)?.at,
    /** A note outlasts its process at once, and a power cut after this. */
    flush: () => flush(path),
    touch: (at = new Date()) => utimes(path, at, at),
    age: () => ageOf(path),
    remove: () => rm(path, { force: true }),
  }
}
