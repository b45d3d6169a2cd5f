/** The market as a new chain has it. Deploying takes seconds, so it is done once and its state is cached. */
import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import {
  type Address,
  encodeDeployData,
  getAddress,
  type Hex,
  hexToBytes,
  keccak256,
  parseEther,
  parseUnits,
  zeroAddress,
} from 'viem'
import { type Chain, startChain } from '../chain'
import { mined } from '../client'
import { loadArtifact } from '../contracts'
import { mint, PERMIT2 } from '../deploy'
import { CACHE, writeAtomically } from '../files.mjs'
import { MARKET, MARKET_CONTRACTS, MARKET_MAKER, type Market } from './addresses'
import { answerFor, FEED_DECIMALS, PRICES } from './feeds'
import { mintWeth, openPools, POOL_FEE, uniswapBuild } from './uniswap'

/** In each pool, beside as much in USDC. Selling 10,000 USDC moves the price by 0.02 %. */
const DEPTH_IN_ETH = 50_000
/** The pools must not have been opened in the future of a chain that begins in the past. */
const AGE = 365 * 86_400

type Accounts = Record<Address, { code: Hex }>
export type Genesis = {
  /** As anvil dumps them. */
  accounts: Accounts
  /** The USDC that each pool holds. It is left out of `accounts`, since a chain has its own supply. */
  usdc: [pool: Address, units: string][]
}

export async function loadGenesis(): Promise<Genesis> {
  const code = await creationCode()
  const hash = createHash('sha256').update(`${code} ${DEPTH_IN_ETH} ${POOL_FEE}`).digest('hex')
  const file = join(CACHE, 'market', `${hash}.json`)
  if (!existsSync(file)) {
    const chain = await startChain({ age: AGE })
    await writeAtomically(file, JSON.stringify(await build(chain, code).finally(chain.stop)))
  }
  return JSON.parse(await readFile(file, 'utf8'))
}

async function creationCode(): Promise<Hex[]> {
  const { weth, v2Factory, v3Factory, positionManager } = MARKET
  const aggregator = await loadArtifact('SandboxFeed')
  const feed = (symbol: string, dollars: string) =>
    encodeDeployData({
      ...aggregator,
      args: [`${symbol} / USD`, FEED_DECIMALS, answerFor(dollars)],
    })
  const uniswap = (name: Parameters<typeof uniswapBuild>[0], ...args: unknown[]) =>
    encodeDeployData({ ...uniswapBuild(name), args })

  const code: Record<keyof Market, Hex> = {
    weth: uniswap('weth'),
    v2Factory: uniswap('v2Factory', zeroAddress),
    v2Router: uniswap('v2Router', v2Factory, weth),
    v3Factory: uniswap('v3Factory'),
    positionManager: uniswap('positionManager', v3Factory, weth, zeroAddress),
    quoter: uniswap('quoter', v3Factory, weth),
    swapRouter: uniswap('swapRouter', v2Factory, v3Factory, positionManager, weth),
    universalRouter: uniswap('universalRouter', {
      permit2: PERMIT2,
      weth9: weth,
      v2Factory,
      v3Factory,
      pairInitCodeHash: keccak256(uniswapBuild('v2Pair').bytecode),
      poolInitCodeHash: keccak256(uniswapBuild('v3Pool').bytecode),
      v3NFTPositionManager: positionManager,
      v4PoolManager: zeroAddress,
      v4PositionManager: zeroAddress,
      spokePool: zeroAddress,
    }),
    ethUsdFeed: feed('ETH', PRICES.ethUsdFeed),
    solUsdFeed: feed('SOL', PRICES.solUsdFeed),
    btcUsdFeed: feed('BTC', PRICES.btcUsdFeed),
  }
  return MARKET_CONTRACTS.map((name) => code[name])
}

async function build(chain: Chain, code: Hex[]): Promise<Genesis> {
  const { client } = chain
  const account = MARKET_MAKER
  const before = await accountsOf(chain)
  for (const data of code) await mined(client, client.sendTransaction({ account, data }))

  const weth = { token: MARKET.weth, amount: parseEther(`${DEPTH_IN_ETH}`) }
  const usdc = {
    token: chain.usdc,
    amount: parseUnits(PRICES.ethUsdFeed, 6) * BigInt(DEPTH_IN_ETH),
  }
  await mintWeth(client, 2n * weth.amount)
  await mint(client, usdc.token, account, 2n * usdc.amount)
  await openPools(client, weth, usdc)

  const added = Object.entries(await accountsOf(chain)).filter(
    ([address, { code }]) =>
      getAddress(address) === account || (code !== '0x' && !(address in before)),
  )
  const genesis: Genesis = { accounts: Object.fromEntries(added), usdc: [] }
  for (const address of added.map(([each]) => getAddress(each))) {
    const units = await chain.balanceOf(address)
    if (units > 0n && address !== account) genesis.usdc.push([address, `${units}`])
  }
  return genesis
}

async function accountsOf({ client }: Chain): Promise<Accounts> {
  return JSON.parse(gunzipSync(hexToBytes(await client.dumpState())).toString()).accounts
}
