/** Bodies that are too large for an assistant's context, kept as files for it to read in parts. */
import { createHash } from 'node:crypto'
import { statSync } from 'node:fs'
import { readFile, rm, utimes } from 'node:fs/promises'
import { join, win32 } from 'node:path'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { DAY } from '@/lib/base/time/duration'
import { refusal } from '../error'
import { namesIn, privateFolder, replaceFile, unless } from '../home'
import { imageTypeOf } from './image'
import type { ResponseView } from './result'

export const savedLimits = { age: DAY, bytes: 200_000_000, files: 1000 }

/** Reins alone names these files, so neither a server nor an assistant chooses a path. */
const NAME = /^[0-9a-f]{24}\.[a-z]{3,4}$/

export const savedFolder = (home: string) => join(home, 'saved')

const withLock = createKeyedMutex<string>()

export const bytesOf = ({ body, bodyEncoding }: ResponseView) => Buffer.from(body, bodyEncoding)

export function extensionOf(response: ResponseView): string {
  const body = bytesOf(response)
  if (body.toString('latin1', 0, 5) === '%PDF-') return 'pdf'
  if (response.bodyEncoding === 'base64') return imageTypeOf(body) ?? 'bin'
  return /[/+]json\b/.test(response.headers['content-type'] ?? '') ? 'json' : 'txt'
}

/** Undefined if it cannot be written: a full disk must not hide that a purchase was made. */
export async function save(home: string, response: ResponseView) {
  const body = bytesOf(response)
  const file = await saveBody(home, body, extensionOf(response)).catch(() => undefined)
  return file === undefined ? undefined : { file, bytes: body.length }
}

/** Gives the file's path. The same body is kept once, however often it is asked for. */
function saveBody(home: string, body: Buffer, extension: string): Promise<string> {
  return withLock(home, async () => {
    const name = `${createHash('sha256').update(body).digest('hex').slice(0, 24)}.${extension}`
    const path = join(await privateFolder(home, 'saved'), name)
    const now = new Date()
    if (await utimes(path, now, now).then(() => true, unless('ENOENT'))) return path
    await eraseSaved(home, body.length)
    await replaceFile(path, body, 0o600)
    return path
  })
}

/** Only the last part of `file` is used. */
export async function readSaved(home: string, file: string): Promise<Buffer> {
  const name = win32.basename(file)
  const body =
    NAME.test(name) && (await readFile(join(savedFolder(home), name)).catch(unless('ENOENT')))
  if (body) return body
  throw refusal(
    'INVALID_PARAMS',
    'file: is not a saved response, or is no longer kept. Repeating the fetch with its idempotencyKey saves it again, and pays nothing twice.',
    { field: 'file' },
  )
}

/** Erases what is too old, and then the oldest files until there is room for one of `wanted` bytes. */
export async function eraseSaved(home: string, wanted = 0): Promise<void> {
  const folder = savedFolder(home)
  const found = namesIn(folder).flatMap((name) => {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false })
    return stats ? { name, size: stats.size, age: Date.now() - stats.mtimeMs } : []
  })
  let [bytes, files] = [wanted, Number(wanted > 0)]
  for (const { name, size, age } of found.sort((a, b) => a.age - b.age)) {
    bytes += size
    files += 1
    if (age > savedLimits.age || bytes > savedLimits.bytes || files > savedLimits.files)
      await rm(join(folder, name), { force: true })
  }
}
