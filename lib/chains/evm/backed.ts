import type { Address } from 'viem'
import type { Call, Transfer } from '../request'
import { balanceOf } from './contract'
import { transferCall } from './deeds'
import { estimateGas, UNTRIED_GAS } from './gas'
import type { Node } from './node'

/** A transfer whose sender may not have the sum yet. Its gas is estimated from a holder that has. */
export async function backedCall(
  node: Node,
  holders: readonly Address[],
  { asset, to, amount }: Transfer,
): Promise<Call> {
  if (amount === 'all') throw new TypeError('A backed transfer names its amount')
  const call = transferCall(asset, to, amount)
  for (const holder of holders) {
    if ((await balanceOf(node, holder, asset)) < amount) continue
    const [gas] = await estimateGas(node, holder, [
      { ...call, value: asset.contract ? 0n : amount },
    ])
    return { ...call, gas }
  }
  return { ...call, gas: UNTRIED_GAS }
}
