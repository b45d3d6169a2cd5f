import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { type Address, encodeDeployData, getAddress, type Hex, isHex, toHex } from 'viem'
import { tokenAbi } from './abi'
import { type ChainClient, mined } from './client'
import { type ContractName, loadArtifact } from './contracts'
import { deploymentOf } from './create2'
import { IS_PACKAGE, PACKED } from './files.mjs'

export const PERMIT2: Address = '0x000000000022D473030F116dDEE9F6B43aC78BA3'
export const GAS_PRICE_ORACLE: Address = '0x420000000000000000000000000000000000000F'

// Where OpenZeppelin's ERC20 keeps its name and symbol, while each is under 32 bytes.
const NAME_AND_SYMBOL_SLOTS = [3, 4]

export async function deploy(
  client: ChainClient,
  name: ContractName,
  args: readonly unknown[] = [],
): Promise<Address> {
  const { abi, bytecode } = await loadArtifact(name)
  const { contractAddress } = await mined(client, client.deployContract({ abi, bytecode, args }))
  if (!contractAddress) throw new Error(`${name} was not deployed.`)
  return getAddress(contractAddress)
}

/** A USDC-like token whose EIP-712 domain is `name`, version "2". `at` chooses its address. */
export async function deployToken(
  client: ChainClient,
  { name, symbol, decimals, at }: { name: string; symbol: string; decimals: number; at?: Address },
): Promise<Address> {
  const address = await deploy(client, 'SandboxToken', [name, symbol, decimals])
  if (!at) return address
  await client.setCode({ address: at, bytecode: (await client.getCode({ address })) ?? '0x' })
  for (const index of NAME_AND_SYMBOL_SLOTS) {
    const value = await client.getStorageAt({ address, slot: toHex(index) })
    if (value) await client.setStorageAt({ address: at, index, value })
  }
  return at
}

export async function mint(client: ChainClient, token: Address, to: Address, units: bigint) {
  const call = { address: token, abi: tokenAbi, functionName: 'mint', args: [to, units] } as const
  await mined(client, client.writeContract(call))
}

/** Neither has a constructor, so placing the code leaves the chain as `reins deploy` would. */
export async function placeContract(client: ChainClient, name: 'Escrow' | 'Allowances') {
  const { bytecode, deployedBytecode } = await loadArtifact(name)
  const { address } = deploymentOf(bytecode)
  await client.setCode({ address, bytecode: deployedBytecode })
  return address
}

/** One vault for each asset, at the same address on every run. */
export async function deployVault(client: ChainClient, asset: Address): Promise<Address> {
  const artifact = await loadArtifact('SandboxVault')
  const { address, transaction } = deploymentOf(encodeDeployData({ ...artifact, args: [asset] }))
  if (!(await client.getCode({ address }))) await mined(client, client.sendTransaction(transaction))
  return address
}

/** Makes the chain quote an L1 fee, as an OP Stack rollup does. anvil does not charge it. */
export async function deployGasPriceOracle(client: ChainClient): Promise<Address> {
  const { deployedBytecode } = await loadArtifact('GasPriceOracle')
  await client.setCode({ address: GAS_PRICE_ORACLE, bytecode: deployedBytecode })
  return GAS_PRICE_ORACLE
}

/** Places the build of Permit2 that Uniswap publishes for integration tests. */
export async function deployPermit2(client: ChainClient): Promise<Address> {
  await client.setCode({ address: PERMIT2, bytecode: await readPermit2Code() })
  return PERMIT2
}

export async function readPermit2Code(): Promise<Hex> {
  if (IS_PACKAGE) return (await readFile(PACKED.permit2, 'utf8')) as Hex
  const script = createRequire(import.meta.url).resolve(
    '@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol',
  )
  const bytecode = `0x${/hex"(\w+)"/.exec(await readFile(script, 'utf8'))?.[1]}`
  if (!isHex(bytecode)) throw new Error(`${script} no longer holds Permit2's code.`)
  // That build caches, for chain 31337, the domain of another address. With the cached chain id
  // zeroed it computes the domain on each call, as the real contract does after a fork.
  return bytecode.replace(push32(31337), push32(0)) as Hex
}

function push32(value: number): string {
  return `7f${toHex(value, { size: 32 }).slice(2)}`
}
