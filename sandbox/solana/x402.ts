import { createKeyPairSignerFromPrivateKeyBytes } from '@solana/kit'
import type { x402Facilitator } from '@x402/core/facilitator'
import type { x402ResourceServer } from '@x402/express'
import { toFacilitatorSvmSigner } from '@x402/svm'
import { ExactSvmScheme as Settling } from '@x402/svm/exact/facilitator'
import { ExactSvmScheme as Selling } from '@x402/svm/exact/server'
import type { Solana } from './index'

/** Public, like anvil's keys. It is fixed so that a kept profile meets the same terms again. */
const PLAY_KEY = new Uint8Array(32).fill(42)

/** Whom the paid server's payments on Solana go to. */
export const SOLANA_MERCHANT = 'Merchant11111111111111111111111111111111111'

/**
 * @x402/svm 2.27 imports a payer's public key as unextractable, and @solana/kit 8.6 verifies only
 * with one that it can read, so the facilitator would refuse every payment. The key is public anyway.
 */
const { subtle } = crypto
subtle.importKey = new Proxy(subtle.importKey, {
  apply(importKey, self, [format, data, algorithm, extractable, usages]) {
    const isPublic = format === 'raw' && algorithm === 'Ed25519'
    return Reflect.apply(importKey, self, [
      format,
      data,
      algorithm,
      isPublic || extractable,
      usages,
    ])
  },
})

/** What the official facilitator signs with. It pays the fee of every settlement. */
export async function feePayerOn(solana: Solana) {
  const key = await createKeyPairSignerFromPrivateKeyBytes(PLAY_KEY)
  await solana.fund(key.address, { sol: '100' })
  return toFacilitatorSvmSigner(key, { defaultRpcUrl: solana.rpcUrl })
}

/** Teaches the official facilitator and server this network. Gives the terms for `amount` of USDC. */
export async function sellOn(
  solana: Solana,
  { facilitator, seller }: { facilitator: x402Facilitator; seller: x402ResourceServer },
  amount: string,
) {
  const { chain: network, usdc: asset } = solana
  await solana.fund(SOLANA_MERCHANT, { usdc: '0' })
  facilitator.register(network, new Settling(await feePayerOn(solana)))
  seller.register(network, new Selling())
  return { scheme: 'exact', network, payTo: SOLANA_MERCHANT, price: { amount, asset } }
}
