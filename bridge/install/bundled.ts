/** What a package carries already built, and a checkout has as source. */
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

function packageRoot(folder = dirname(fileURLToPath(import.meta.url))): string {
  const isRoot = existsSync(join(folder, 'package.json')) || folder === dirname(folder)
  return isRoot ? folder : packageRoot(dirname(folder))
}

/** The native host as one file that imports only Node.js itself. */
export async function hostProgram(): Promise<string> {
  const root = packageRoot()
  const entry = join(root, 'bridge/install/program.ts')
  if (!existsSync(entry)) return readFile(join(root, 'dist/host.mjs'), 'utf8')
  const { build } = await import('esbuild')
  const { outputFiles } = await build({
    entryPoints: [entry],
    tsconfigRaw: {},
    alias: { '@': root },
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
  })
  return outputFiles.map(({ text }) => text).join('')
}

/** The built extension. A checkout has none until `npm run build`. */
export function bundledExtension(): string | undefined {
  return ['.output/chrome-mv3', 'dist/extension']
    .map((folder) => join(packageRoot(), folder))
    .find((folder) => existsSync(join(folder, 'manifest.json')))
}
