/**
 * Whether dist/ is what the sources would build. Every start from a checkout asks, so this loads
 * little, looks only at the files that went into the bundles, and goes by their times and sizes.
 */
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'

// An import of it would load all of Node's streams too.
/** @type {typeof import('node:fs')} */
const { existsSync, readFileSync, statSync } = createRequire(import.meta.url)('node:fs')

const ROOT = fileURLToPath(new URL('../../', import.meta.url))
export const STAMP = `${ROOT}dist/.stamp`

/** @param {string} file From the checkout's root. */
export function versionOf(file) {
  const stats = statSync(ROOT + file, { throwIfNoEntry: false })
  return `${stats?.size} ${stats?.mtimeMs}`
}

export function isFresh() {
  if (!existsSync(STAMP)) return false
  const lines = readFileSync(STAMP, 'utf8').split('\n')
  return lines.every((line) => {
    const [file = '', version] = line.split('\t')
    return versionOf(file) === version
  })
}
