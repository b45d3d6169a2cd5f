/** Deploys through the factory that most chains have, so that an address depends only on the code. */
import { type Address, concat, getCreate2Address, type Hex, zeroHash } from 'viem'

export const FACTORY: Address = '0x4e59b44847b379578588920cA78FbF26c0B4956C'

/** Where `bytecode` will be, and the transaction that puts it there. */
export function deploymentOf(bytecode: Hex) {
  return {
    address: getCreate2Address({ from: FACTORY, salt: zeroHash, bytecode }),
    transaction: { to: FACTORY, data: concat([zeroHash, bytecode]) },
  }
}
