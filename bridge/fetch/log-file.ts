/**
 * A file of JSON lines that any process may append to. The system puts appends in one order, so
 * all readers agree on which came first. Calls are synchronous where they touch only the page
 * cache, which is quicker than the trip to a worker thread.
 */
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { dirname, relative } from 'node:path'
import { jsonIn } from '@/lib/base/text/json'
import { privateFolder, unless } from '../home'

const NEWLINE = 10

function openIfThere(path: string, flags: string): number | undefined {
  try {
    return openSync(path, flags, 0o600)
  } catch (error) {
    return unless('ENOENT')(error as NodeJS.ErrnoException)
  }
}

/** `path` is inside the home. The line outlasts the process at once, and a power cut after `flush`. */
export async function append(home: string, path: string, value: unknown): Promise<void> {
  // The first line break ends whatever a full disk or a power cut left unfinished.
  const line = Buffer.from(`\n${JSON.stringify(value)}\n`)
  let file = openIfThere(path, 'a')
  if (file === undefined) {
    await privateFolder(home, relative(home, dirname(path)))
    file = openSync(path, 'a', 0o600)
  }
  try {
    // One call, since another process's line could come between two.
    if (writeSync(file, line) < line.length) throw new Error(`The disk has no room for ${path}.`)
  } finally {
    closeSync(file)
  }
}

/** Makes all that was appended outlast a power cut. */
export async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+').catch(unless('ENOENT'))
  await file?.sync().finally(() => file.close())
}

/** The bytes from `start` on, or at most `most` of them. None if the file is not there. */
export function bytesIn(path: string, start = 0, most = Infinity): Buffer {
  const file = openIfThere(path, 'r')
  if (file === undefined) return Buffer.alloc(0)
  try {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(fstatSync(file).size - start, most)))
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, start))
  } finally {
    closeSync(file)
  }
}

/** Less the line that may still be being written. */
export const wholeLines = (bytes: Buffer) => bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1)

/** The values of the lines that begin with `prefix`, in order. A damaged line is passed over. */
export function* linesIn(bytes: Buffer, prefix: string): Generator<unknown> {
  const start = `\n${prefix}`
  for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at)) {
    const from = at + 1
    at = bytes.indexOf(NEWLINE, from)
    if (at < 0) return
    const value = jsonIn(bytes.toString('utf8', from, at))
    if (value !== undefined) yield value
  }
}

/** For a file whose lines are `[key, value]`: the values under one key, in order. */
export function valuesIn<Value>(path: string, key: string): Value[] {
  const lines = linesIn(bytesIn(path), `[${JSON.stringify(key)},`)
  return [...lines].map((line) => (line as [string, Value])[1])
}
