import '@/sandbox/in-node/globals'
import { vi } from 'vitest'

// Argon2id is slow by design and tests unlock the same vault over and over, so its real results are kept.
vi.mock('hash-wasm', async (original) => {
  const real = await original()
  const results = new Map()
  async function argon2id(options) {
    const key = JSON.stringify(options)
    if (!results.has(key)) results.set(key, await real.argon2id(options))
    return results.get(key).slice()
  }
  return { ...real, argon2id }
})
