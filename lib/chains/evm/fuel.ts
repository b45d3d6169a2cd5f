import { feeFor, priceFor, readMarket } from './fees'
import type { Node } from './node'

/** A rollup also charges by size. Zero bytes would be priced too low. */
const STAND_IN_DATA = `0x${'17'.repeat(1024)}` as const

/** The coin that an address must hold today to be let send calls that use `gas` in all. */
export async function costOfGas(node: Node, gas: bigint): Promise<bigint> {
  const call = { value: 0n, data: STAND_IN_DATA, gas }
  const price = priceFor(call, await readMarket(node))
  return (await feeFor(node, { chainId: node.network.chainId, ...call, ...price })).amount
}
