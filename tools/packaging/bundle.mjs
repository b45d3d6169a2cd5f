/** Builds the command and the client library into dist/. It prints nothing: stdout may be a protocol's. */
import { chmod } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { CACHE, DIST, ROOT, writeAtomically } from '../../sandbox/files.mjs'
import { withLock } from '../../sandbox/lock.mjs'
import { isFresh, STAMP, versionOf } from './stamp.mjs'

const SOURCES = ['bridge', 'lib', 'sandbox', 'tools/packaging']
/** They have binaries, or find their own files. */
const EXTERNAL = /^(litesvm|playwright-core)(\/|$)/
export const LIBRARY = 'bridge/client/index.ts'

/**
 * Node pays for each file that it loads. So what every command that asks the wallet needs is one
 * chunk, apart from what `--help` needs.
 * @type {import('rolldown').CodeSplittingGroup[]}
 */
const COMMAND_CHUNKS = [
  { name: 'start', tags: ['$initial'], priority: 1 },
  { name: 'common', test: /bridge.(pairings|fetch.sweep|cli.receipt)\.ts$/ },
]

/** These decide what is built, though no bundle imports them all. */
const RECIPE = ['package.json', 'package-lock.json', 'tools/packaging/bundle.mjs']

export async function bundleIfStale() {
  if (isFresh()) return
  await withLock(join(CACHE, 'bundle.lock'), async () => {
    if (isFresh()) return
    const sources = new Map(RECIPE.map((file) => [file, versionOf(file)]))
    // Each holds its libraries, since loading their thousands of files takes seconds.
    await bundle('reins', 'bridge/cli/main.ts', sources)
    // The host stands alone, because `reins install` copies it out of the package.
    await bundle('host', 'bridge/install/program.ts', sources)
    await bundle('index', LIBRARY, sources)
    await writeAtomically(STAMP, [...sources].map((pair) => pair.join('\t')).join('\n'))
  })
}

/**
 * @param {string} name
 * @param {string} entry
 * @param {Map<string, string>} sources Gains the version of each file that is read.
 */
async function bundle(name, entry, sources) {
  const { build } = await import('rolldown').catch((cause) => {
    throw new Error(`This checkout cannot be built yet. Run \`npm ci\` in ${ROOT}.`, { cause })
  })
  const { output } = await build({
    cwd: ROOT,
    input: { [name]: entry },
    platform: 'node',
    tsconfig: false,
    transform: { target: 'node20' },
    // Some packages' `main` is a UMD file, whose imports a bundler cannot follow.
    resolve: { alias: { '@': ROOT }, mainFields: ['module', 'main'] },
    external: EXTERNAL,
    plugins: [keepLocations, englishOnly, noteSources(sources)],
    logLevel: 'silent',
    write: false,
    output: {
      format: 'esm',
      chunkFileNames: `${name}-[name]-[hash].js`,
      ...(name === 'reins' && { codeSplitting: { groups: COMMAND_CHUNKS } }),
    },
  })
  // Entries go last and old chunks stay, so that a command that is running loses nothing.
  const chunks = output.filter((file) => file.type === 'chunk')
  for (const { fileName, code } of chunks.sort((a, b) => Number(a.isEntry) - Number(b.isEntry))) {
    await writeAtomically(join(DIST, fileName), code)
    await chmod(join(DIST, fileName), 0o644)
  }
}

/**
 * A module that finds files from `import.meta.url` is given its source's place, not its chunk's.
 * @type {import('rolldown').Plugin}
 */
const keepLocations = {
  name: 'keep-locations',
  transform: {
    filter: { code: 'import.meta.url' },
    handler(code, id) {
      const path = relative(ROOT, id).split(sep)
      if (!SOURCES.includes(path[0] ?? '')) return undefined
      const source = JSON.stringify(['..', ...path].join('/'))
      return code.replaceAll('import.meta.url', `new URL(${source}, import.meta.url).href`)
    },
  },
}

/**
 * A file is noted before it is read, so an edit during the build leaves the bundles stale.
 * @param {Map<string, string>} sources
 * @returns {import('rolldown').Plugin}
 */
const noteSources = (sources) => ({
  name: 'note-sources',
  load: {
    filter: { id: { exclude: /node_modules|\0/ } },
    handler(id) {
      const file = relative(ROOT, id)
      if (!sources.has(file)) sources.set(file, versionOf(file))
    },
  },
})

/**
 * Some libraries pass zod's namespace around, which would keep its messages in every language:
 * half of all that a command loads.
 * @type {import('rolldown').Plugin}
 */
const englishOnly = {
  name: 'english-only',
  load: {
    filter: { id: /zod.v4.locales.index\.js$/ },
    handler: () => "export { default as en } from './en.js'",
  },
}
