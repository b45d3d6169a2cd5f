import { onTestFinished } from 'vitest'
import { startBitcoin } from '@/sandbox/bitcoin'

/** A stand-in for Bitcoin Testnet, for this test alone. */
export async function createBitcoin() {
  const bitcoin = await startBitcoin()
  onTestFinished(bitcoin.stop)
  return bitcoin
}
