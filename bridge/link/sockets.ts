/** Each running browser has a host, and each host one socket, listed in a private folder. */
import { randomBytes } from 'node:crypto'
import { readdir, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { privateFolder } from '../home'

const FOLDER = 'run'
const isWindows = process.platform === 'win32'

// Windows has no socket files, so there the file only holds the name of a pipe.
const addressOf = (home: string, name: string) =>
  isWindows ? `\\\\.\\pipe\\reins-${name}` : join(home, FOLDER, name)

export async function claimSocket(home: string) {
  const name = `${Date.now().toString(36)}-${randomBytes(isWindows ? 16 : 3).toString('hex')}`
  const file = join(await privateFolder(home, FOLDER), name)
  if (isWindows) await writeFile(file, '')
  return { address: addressOf(home, name), release: () => rm(file, { force: true }) }
}

/** Newest first. A host that was killed leaves its entry, which `forget` removes. */
export async function listSockets(home: string) {
  const names = await readdir(join(home, FOLDER)).catch(() => [])
  return names
    .sort()
    .reverse()
    .map((name) => ({
      address: addressOf(home, name),
      forget: () => rm(join(home, FOLDER, name), { force: true }).catch(() => {}),
    }))
}
