import { randomUUID } from 'node:crypto'
import { chmod, mkdir, rename, rm, writeFile } from 'node:fs/promises'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'

/** The folder of the bridge's sockets, tokens and records. Only its user can open it. */
export function homeFolder(env = process.env): string {
  return resolve(env.REINS_HOME || join(homedir(), '.reins'))
}

/** Creates a folder inside the home, closed to other users even if it was there before. */
export async function privateFolder(home: string, ...names: string[]): Promise<string> {
  const path = join(home, ...names)
  await mkdir(path, { recursive: true, mode: 0o700 })
  await chmod(path, 0o700)
  return path
}

/** A reader finds the old file or the new one, never a part, and never with a looser mode. */
export async function replaceFile(path: string, content: string, mode: number): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`
  try {
    await writeFile(draft, content, { mode, flag: 'wx' })
    await rename(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
}
