/** Reads a call as the wallet does, and runs it on Uniswap's real contracts to see what moves. */
import {
  erc20Abi,
  getAddress,
  maxUint48,
  maxUint160,
  maxUint256,
  parseAbi,
  parseEther,
  parseEventLogs,
  toHex,
} from 'viem'
import { afterAll, beforeAll, expect } from 'vitest'
import { PERMIT2 } from '@/lib/chains/evm/decode/context'
import { decodeCall } from '@/lib/chains/evm/decode/decode'
import { permit2Calls } from '@/lib/chains/evm/decode/permit2'
import { COIN_EMITTER } from '@/lib/chains/evm/simulate'
import { startChain } from '@/sandbox/chain'
import { DEPLOYER, mined } from '@/sandbox/client'
import { placeMarket } from '@/sandbox/market'
import { POOL_FEE } from '@/sandbox/market/uniswap'
import { deployTradedToken, give, MARKET, readUniswap } from '@/test/rig/market'

export const ME = getAddress(DEPLOYER)
export const STRANGER = '0x1111111111111111111111111111111111111111'
export const FEE_TAKER = '0x2222222222222222222222222222222222222222'
export const ETH = COIN_EMITTER
export const { weth: WETH, v2Router, swapRouter, universalRouter } = MARKET

const uniswap = { weth: WETH, v2Router, swapRouter, universalRouters: [universalRouter] }

/** An asset's id is its address. */
export function contextWith(listed: string[]) {
  const token = async (id) => ({ id, contract: id, symbol: 'T', listed: listed.includes(id) })
  return {
    account: ME,
    contracts: {},
    uniswap,
    coin: { id: ETH, symbol: 'ETH', listed: true },
    token,
    inspect: async (id) => ({
      standard: listed.includes(id) ? 'erc20' : 'unknown',
      asset: await token(id),
    }),
    vault: async () => undefined,
  }
}

const events = parseAbi([
  'event Transfer(address indexed from, address indexed to, uint256 amount)',
  'event Deposit(address indexed to, uint256 amount)',
  'event Withdrawal(address indexed from, uint256 amount)',
])

/** The account holds USDC, WETH, DAI and EVIL, and every router may take them all. EVIL is unlisted. */
export function useBench() {
  const bench = { read, run, check }
  /** The pools, and WETH, which holds the coin that is wrapped. */
  const venues = new Set([WETH])

  beforeAll(async () => {
    const chain = await startChain()
    Object.assign(bench, { chain, usdc: chain.usdc })
    await placeMarket(chain)
    bench.dai = getAddress(await deployTradedToken(chain, { symbol: 'DAI' }))
    bench.evil = getAddress(await deployTradedToken(chain))
    const tokens = [bench.usdc, WETH, bench.dai, bench.evil]
    const write = (call) => mined(chain.client, chain.client.writeContract(call))
    const approve = (address, abi, args) => write({ address, abi, functionName: 'approve', args })
    for (const token of tokens) {
      await give(chain, token, ME, parseEther('10000'))
      for (const spender of [v2Router, swapRouter, PERMIT2])
        await approve(token, erc20Abi, [spender, maxUint256])
      await approve(PERMIT2, permit2Calls, [token, universalRouter, maxUint160, maxUint48])
      for (const other of tokens) {
        venues.add(await readUniswap(chain, 'v2Factory', 'getPair', [token, other]))
        venues.add(await readUniswap(chain, 'v3Factory', 'getPool', [token, other, POOL_FEE]))
      }
    }
  }, 180_000)
  afterAll(() => bench.chain.stop())

  async function read({ to, data, value = 0n }) {
    const context = contextWith([bench.usdc, WETH, bench.dai])
    const effects = await decodeCall({ to, data, value: BigInt(value) }, context)
    expect(effects).toHaveLength(1)
    return effects[0]
  }

  /** What each holder gains of each asset, or undefined if the call reverts. It changes nothing. */
  async function run({ to, data, value = 0n }) {
    const calls = [{ from: ME, to, data, value: toHex(BigInt(value)), gas: toHex(5_000_000) }]
    const [block] = await bench.chain.client.request({
      method: 'eth_simulateV1',
      params: [{ blockStateCalls: [{ calls }], traceTransfers: true }, 'latest'],
    })
    const [{ status, logs }] = block.calls
    if (status !== '0x1') return undefined
    const gains = {}
    for (const { address, args } of parseEventLogs({ abi: events, logs }))
      for (const [holder, amount] of [
        [args.to, args.amount],
        [args.from, -args.amount],
      ]) {
        if (!holder) continue
        const asset = getAddress(address)
        gains[holder] = { ...gains[holder], [asset]: (gains[holder]?.[asset] ?? 0n) + amount }
      }
    return gains
  }

  /** Holds a swap to its word. Gives false if the call reverts. */
  async function check(call, swap) {
    const gains = await run(call)
    if (!gains) return false
    const { asset, amount, returns, recipient = ME, others } = swap
    for (const [id, gain] of Object.entries(gains[ME] ?? {}))
      expect(-gain, `what left of ${id}`).toBeLessThanOrEqual(id === asset.id ? amount : 0n)
    const arrived = gains[recipient]?.[returns.asset.id] ?? 0n
    if (!venues.has(recipient)) expect(arrived, 'arrived').toBeGreaterThanOrEqual(returns.amount)
    const gainers = Object.keys(gains).filter(
      (holder) => !venues.has(holder) && Object.values(gains[holder]).some((gain) => gain > 0n),
    )
    expect([ME, recipient, ...others]).toEqual(expect.arrayContaining(gainers))
    return true
  }

  return bench
}
