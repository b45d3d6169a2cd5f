import { onTestFinished } from 'vitest'
import { startSolana } from '@/sandbox/solana'
import { startProxy } from './node-proxy'

/** A Solana network for this test alone. `node` is a proxy in front of it that can inject faults. */
export async function createSolana() {
  const solana = await startSolana()
  const node = await startProxy(solana.rpcUrl)
  onTestFinished(async () => {
    node.stop()
    await solana.stop()
  })
  return { ...solana, node }
}
