#!/usr/bin/env node
import { createRequire } from 'node:module'

// An import of it would load all of Node's streams too.
const { existsSync } = createRequire(import.meta.url)('node:fs')

// Only a checkout has the sources. It runs the same bundle as a package, rebuilt when they change.
if (existsSync(new URL('../tools/packaging/stamp.mjs', import.meta.url))) {
  if (process.argv[2] === 'setup') {
    const { installDependencies } = await import('../sandbox/install.mjs')
    await installDependencies(new AbortController().signal)
  }
  const { isFresh } = await import('../tools/packaging/stamp.mjs')
  if (!isFresh()) await (await import('../tools/packaging/bundle.mjs')).bundleIfStale()
}
await import(new URL('../dist/reins.js', import.meta.url).href)
