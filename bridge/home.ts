import { randomUUID } from 'node:crypto'
import { existsSync, readdirSync } from 'node:fs'
import { chmod, link, mkdir, open, realpath, rm, writeFile } from 'node:fs/promises'
import { homedir } from 'node:os'
import { dirname, join, resolve, win32 } from 'node:path'
import { refusal } from './error'
import { renameWhenFree } from './rename.mjs'

/** The folder of the bridge's sockets, tokens and records. Only its user can open it. */
export function homeFolder(env = process.env): string {
  return resolve(env.REINS_HOME || join(homedir(), '.reins'))
}

/** Windows ignores modes. What keeps other users out there is inherited from the user's folder. */
export function assertInUserFolder(home: string, userFolder: string): void {
  const path = win32.relative(userFolder, home)
  if (path.split(win32.sep)[0] === '..' || win32.isAbsolute(path))
    throw refusal(
      'INVALID_PARAMS',
      `On Windows, REINS_HOME must be inside ${userFolder}. Elsewhere, other users could read its tokens.`,
    )
}

/** Creates a folder inside the home, closed to other users even if it was there before. */
export async function privateFolder(home: string, ...names: string[]): Promise<string> {
  const path = join(home, ...names)
  await mkdir(path, { recursive: true, mode: 0o700 })
  await chmod(path, 0o700)
  if (process.platform === 'win32')
    assertInUserFolder(await realpath(home), await realpath(homedir()))
  return path
}

/** A reader finds the old file or the new one, never a part, and never with a looser mode. */
export async function replaceFile(
  path: string,
  content: string | Buffer,
  mode: number,
): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`
  try {
    await writeFile(draft, content, { mode, flag: 'wx' })
    await renameWhenFree(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
}

/** None if the folder is not there. */
export const namesIn = (folder: string) => (existsSync(folder) ? readdirSync(folder) : [])

export function unless(code: string) {
  return (error: NodeJS.ErrnoException) => {
    if (error.code !== code) throw error
    return undefined
  }
}

/**
 * False if the file was there already. A reader finds all of it or nothing. If it `isDurable`, its
 * name outlasts a power cut too.
 */
export async function writeOnce(
  path: string,
  content: string,
  { isDurable = false } = {},
): Promise<boolean> {
  const scratch = join(dirname(path), randomUUID())
  try {
    await writeFile(scratch, content, { mode: 0o600, flush: true })
    if (!(await link(scratch, path).then(() => true, unless('EEXIST')))) return false
  } finally {
    await rm(scratch, { force: true })
  }
  // Windows cannot open a folder, and its file system keeps a journal of names.
  if (!isDurable || process.platform === 'win32') return true
  const folder = await open(dirname(path))
  await folder.sync().finally(() => folder.close())
  return true
}
