/** Swaps as Uniswap's own SDKs write them, priced from the chain's pools as they are now. */
import { createRequire } from 'node:module'
import { encodeFunctionData, getTypesForEIP712Domain, toHex } from 'viem'
import { tokenAbi } from '@/sandbox/abi'
import { PERMIT2 } from '@/sandbox/deploy'
import { POOL_FEE, uniswapBuild } from '@/sandbox/market/uniswap'
import { MARKET, readUniswap } from './market'

// Their ES modules import files without extensions, which Node refuses.
const require = createRequire(import.meta.url)
export const core = require('@uniswap/sdk-core')
export const v2 = require('@uniswap/v2-sdk')
export const v3 = require('@uniswap/v3-sdk')
export const routerSdk = require('@uniswap/router-sdk')
export const universalSdk = require('@uniswap/universal-router-sdk')
export const permit2Sdk = require('@uniswap/permit2-sdk')

export const percent = (value) => new core.Percent(Math.round(value * 10_000), 1_000_000)

/** The SDK's `Ether` wraps only on the chains that it lists. */
class Coin extends core.Ether {
  get wrapped() {
    return new core.Token(this.chainId, MARKET.weth, 18)
  }
}

async function currencyOf({ client, chainId }, address) {
  if (address === 'ETH') return new Coin(chainId)
  const decimals = await client.readContract({ address, abi: tokenAbi, functionName: 'decimals' })
  return new core.Token(chainId, address, decimals)
}

const amountOf = (currency, units) => core.CurrencyAmount.fromRawAmount(currency, `${units}`)

async function poolOf(chain, protocol, a, b) {
  const tokens = [a.address, b.address]
  if (protocol === 'v2') {
    const pair = await readUniswap(chain, 'v2Factory', 'getPair', tokens)
    const reserve = async (token) => amountOf(token, await chain.balanceOf(pair, token.address))
    return new v2.Pair(await reserve(a), await reserve(b))
  }
  const pool = await readUniswap(chain, 'v3Factory', 'getPool', [...tokens, POOL_FEE])
  const [price, tick] = await readUniswap(chain, 'v3Pool', 'slot0', [], pool)
  const liquidity = await readUniswap(chain, 'v3Pool', 'liquidity', [], pool)
  // Each pool has one position, over the whole range.
  const edge = v3.nearestUsableTick(v3.TickMath.MAX_TICK, v3.TICK_SPACINGS[POOL_FEE])
  const ticks = [1n, -1n].map((sign) => ({
    index: -Number(sign) * edge,
    liquidityGross: `${liquidity}`,
    liquidityNet: `${sign * liquidity}`,
  }))
  return new v3.Pool(a, b, POOL_FEE, `${price}`, `${liquidity}`, tick, ticks)
}

async function routeOf(chain, path, protocol) {
  const currencies = await Promise.all(path.map((each) => currencyOf(chain, each)))
  const pools = await Promise.all(
    currencies.slice(1).map((next, hop) => {
      const kind = Array.isArray(protocol) ? protocol[hop] : protocol
      return poolOf(chain, kind, currencies[hop].wrapped, next.wrapped)
    }),
  )
  const Route = { v2: v2.Route, v3: v3.Route }[protocol] ?? routerSdk.MixedRouteSDK
  return new Route(pools, currencies[0], currencies.at(-1))
}

/**
 * A transaction `{ to, data, value }` for `router`: 'v2Router', 'swapRouter' or 'universalRouter'.
 * `path` holds token addresses, and 'ETH' at either end. `protocol` is 'v2', 'v3', or one for each
 * hop. Give `amountIn` or `amountOut`, in units. `slippage` is in percent. The `options` are the
 * SDK's own, such as `fee`, `flatFee` and `inputTokenPermit`.
 */
export async function sdkSwap(chain, swap) {
  const { router = 'swapRouter', path, amountIn, amountOut, slippage = 0.5, ...rest } = swap
  const { protocol = router === 'v2Router' ? 'v2' : 'v3', deadline: given, ...options } = rest
  const route = await routeOf(chain, path, protocol)
  const [amount, type] =
    amountOut === undefined
      ? [amountOf(route.input, amountIn), core.TradeType.EXACT_INPUT]
      : [amountOf(route.output, amountOut), core.TradeType.EXACT_OUTPUT]
  const deadline = Number(given ?? (await nowOn(chain)) + 600)
  const to = MARKET[router]

  if (router === 'v2Router') {
    const { methodName, args, value } = v2.Router.swapCallParameters(
      new v2.Trade(route, amount, type),
      { allowedSlippage: percent(slippage), deadline, ...options },
    )
    const { abi } = uniswapBuild(router)
    return { to, data: encodeFunctionData({ abi, functionName: methodName, args }), value }
  }
  const { SwapRouter } = router === 'swapRouter' ? routerSdk : universalSdk
  const { calldata, value } = SwapRouter.swapCallParameters(
    await routerSdk.Trade.fromRoute(route, amount, type),
    { slippageTolerance: percent(slippage), deadlineOrPreviousBlockhash: deadline, ...options },
  )
  return { to, data: calldata, value: toHex(BigInt(value)) }
}

const nowOn = async ({ client }) =>
  Number((await client.getBlock({ blockTag: 'pending' })).timestamp)

/**
 * A Permit2 permit for the Universal Router. Sign `typedData`, which is ready for `JSON.stringify`,
 * and give `sdkSwap` the option `inputTokenPermit: { ...permit, signature }`.
 */
export async function sdkPermit(chain, { token, amount, nonce = 0, lasts = 1800, spender }) {
  const until = (await nowOn(chain)) + lasts
  const permit = {
    details: { token, amount: `${amount}`, expiration: until, nonce },
    spender: spender ?? MARKET.universalRouter,
    sigDeadline: until,
  }
  const { domain, types, values } = permit2Sdk.AllowanceTransfer.getPermitData(
    permit,
    PERMIT2,
    chain.chainId,
  )
  const EIP712Domain = getTypesForEIP712Domain({ domain })
  const typedData = {
    domain,
    types: { EIP712Domain, ...types },
    primaryType: 'PermitSingle',
    message: values,
  }
  return { permit, typedData }
}
