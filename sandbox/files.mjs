import { randomUUID } from 'node:crypto'
import { mkdir, mkdtemp, rename, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = dirname(dirname(fileURLToPath(import.meta.url)))
export const CACHE = join(ROOT, '.cache')

/**
 * A new empty folder, which the caller removes. It is not under the system's temporary folder,
 * because a Chromium installed as a snap cannot see that one.
 * @param {string} purpose
 */
export async function scratchFolder(purpose) {
  const parent = join(CACHE, 'scratch')
  await mkdir(parent, { recursive: true })
  return mkdtemp(join(parent, `${purpose}-`))
}

/**
 * Readers see the old file or the new one, never a part.
 * @param {string} file
 * @param {string} text
 */
export async function writeAtomically(file, text) {
  const draft = `${file}.${randomUUID()}`
  await mkdir(dirname(file), { recursive: true })
  await writeFile(draft, text, { mode: 0o600 })
  await rename(draft, file)
}
