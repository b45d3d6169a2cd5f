import { assertPrecision, readDecimal } from '@/lib/asset/amount'
import { builtInAssets } from '@/lib/asset/asset'
import { chainName, type Network } from '@/lib/chains/network'
import type { Terms } from '@/lib/policy/complete'

export type Limits = { maxAmountPerTx: string; maxAmountPerDay: string }

export const starterLimits: Limits = { maxAmountPerTx: '10', maxAmountPerDay: '50' }

/** A first policy: USDC on one network within two typed limits, and ask about the rest. */
export function starterPolicy(limits: Limits, network: Network, timeZone: string): Terms {
  function read(name: keyof Limits): string {
    const decimal = readDecimal(limits[name], name)
    assertPrecision(decimal, builtInAssets.USDC, name)
    return decimal
  }
  return {
    scope: 'auto_payment',
    escalation: 'ask_human',
    conditions: {
      maxAmountPerTx: read('maxAmountPerTx'),
      maxAmountPerDay: read('maxAmountPerDay'),
      allowListChains: [chainName(network.chainId)],
    },
    extensions: { asset: 'USDC', money: network.money, timeZone },
  }
}
