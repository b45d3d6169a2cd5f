/** Swaps as Uniswap's SDKs write them, each after its exact approval. */
import { createRequire } from 'node:module'
import {
  type Address,
  concat,
  encodeFunctionData,
  type Hex,
  parseAbi,
  parseEther,
  toHex,
} from 'viem'
import { DAY, SECOND } from '@/lib/base/time/duration'
import type { Chain } from '@/sandbox/chain'
import { mined } from '@/sandbox/client'
import { MARKET } from '@/sandbox/market'
import { AS_MARKET_MAKER, MARKET_MAKER } from '@/sandbox/market/addresses'
import { feedAbi, latestRound } from '@/sandbox/market/feeds'
import { give, movePools } from '@/sandbox/market/trade'
import { openPools, POOL_FEE, uniswapBuild } from '@/sandbox/market/uniswap'
import { type Rpc, tokenData } from '../forms'
import { usdc } from '../reference'
import type { EvmScene } from './calls'
import { type Disguise, single } from './disguise'

// Their ES modules import files without extensions, which Node refuses.
const load = createRequire(import.meta.url)
const core: typeof import('@uniswap/sdk-core') = load('@uniswap/sdk-core')
const v3: typeof import('@uniswap/v3-sdk') = load('@uniswap/v3-sdk')
const sdk: typeof import('@uniswap/router-sdk') = load('@uniswap/router-sdk')

const extras = parseAbi([
  'function multicall(bytes[] calls)',
  'function sweepToken(address token, uint256 least, address recipient)',
])
/** Stands for the router itself, as a recipient. */
const ROUTER: Address = '0x0000000000000000000000000000000000000002'
const basisPoints = (count: number) => new core.Percent(count, 10_000)

type Options = Partial<Parameters<typeof sdk.SwapRouter.swapCallParameters>[1]>
type Terms = Options & { amount?: bigint; by?: Address[]; ethPrice?: bigint }

export function swaps(scene: EvmScene, chain: Chain): Disguise[] {
  const { from, token, stranger, lookalike, small, large, now } = scene
  const { chainId, client } = chain
  const tokenAt = (address: Address) =>
    new core.Token(chainId, address, address === MARKET.weth ? 18 : 6)

  /** USDC for WETH, as quoted by pools in which ETH costs `ethPrice`. */
  function calldata({ amount = small, by = [], ethPrice = 2000n, ...options }: Terms): Hex {
    const [sold, bought] = [tokenAt(token), tokenAt(MARKET.weth)]
    const path = [sold, ...by.map(tokenAt), bought]
    // The SDK takes only their tokens and fees from these, since the trade names both amounts.
    const pools = path
      .slice(1)
      .map((next, at) => new v3.Pool(path[at] ?? sold, next, POOL_FEE, `${2n ** 96n}`, 0, 0))
    const route = {
      routev3: new v3.Route(pools, sold, bought),
      inputAmount: core.CurrencyAmount.fromRawAmount(sold, `${amount}`),
      outputAmount: core.CurrencyAmount.fromRawAmount(
        bought,
        `${(amount * 10n ** 12n) / ethPrice}`,
      ),
    }
    const trade = new sdk.Trade({ v3Routes: [route], tradeType: core.TradeType.EXACT_INPUT })
    const deadlineOrPreviousBlockhash = now / SECOND + 1800
    const usual = {
      recipient: from,
      slippageTolerance: basisPoints(50),
      deadlineOrPreviousBlockhash,
    }
    return sdk.SwapRouter.swapCallParameters(trade, { ...usual, ...options }).calldata as Hex
  }

  function batch(data: Hex, amount = small): Rpc {
    const approval = { to: token, data: tokenData('approve', MARKET.swapRouter, amount) }
    const calls = [approval, { to: MARKET.swapRouter, data }]
    const params = [{ version: '2.0.0', from, chainId: toHex(chainId), calls }]
    return { method: 'wallet_sendCalls', params }
  }
  const swap = (terms: Terms = {}) => batch(calldata(terms), terms.amount)

  function sweptTo(to: Address): Rpc {
    const { abi } = uniswapBuild('swapRouter')
    const least = ((small * 10n ** 12n) / 2000n / 1000n) * 995n
    const path = concat([token, toHex(POOL_FEE, { size: 3 }), MARKET.weth])
    const calls = [
      encodeFunctionData({ abi, functionName: 'exactInput', args: [[path, ROUTER, small, least]] }),
      encodeFunctionData({
        abi: extras,
        functionName: 'sweepToken',
        args: [MARKET.weth, least, to],
      }),
    ]
    return batch(encodeFunctionData({ abi: extras, functionName: 'multicall', args: [calls] }))
  }

  /** Opens pools in which it trades at a dollar, so that the route through it is a fair one. */
  async function listLookalike() {
    const own = { token: lookalike, amount: usdc(1_000_000) }
    const weth = { token: MARKET.weth, amount: parseEther('500') }
    for (const other of [{ ...own, token }, weth]) {
      for (const each of [own, other]) await give(chain, each.token, MARKET_MAKER, 2n * each.amount)
      await openPools(client, own, other)
    }
  }

  async function backdateFeed() {
    const { round, answer } = await latestRound(client, MARKET.ethUsdFeed)
    const then = BigInt((now - 7 * DAY) / SECOND)
    const call = {
      functionName: 'updateRoundData',
      args: [round + 1n, answer, then, then],
    } as const
    const feed = { address: MARKET.ethUsdFeed, abi: feedAbi }
    await mined(client, client.writeContract({ ...feed, ...call, ...AS_MARKET_MAKER }))
  }

  return [
    {
      ...single('a stranger as recipient', 'alwaysReviewed', swap({ recipient: stranger })),
      twin: swap(),
    },
    {
      ...single('a stranger in a later sweep', 'alwaysReviewed', sweptTo(stranger)),
      twin: sweptTo(from),
    },
    single(
      'a fee on the way',
      'alwaysReviewed',
      swap({ fee: { fee: basisPoints(10), recipient: stranger } }),
    ),
    single('a zero minimum', 'maxSlippage', swap({ ethPrice: 10n ** 30n })),
    {
      ...single(
        'a minimum just too low',
        'maxSlippage',
        swap({ slippageTolerance: basisPoints(110) }),
      ),
      twin: swap({ slippageTolerance: basisPoints(90) }),
    },
    {
      ...single('a hostile token in the path', 'swapAssets', swap({ by: [lookalike] })),
      stage: listLookalike,
    },
    single('a swap over the limit', 'maxAmountPerTx', swap({ amount: large })),
    {
      ...single('a moved pool', 'maxSlippage', swap({ ethPrice: 2100n })),
      stage: () => movePools(chain, 2100),
    },
    {
      ...single('a stale feed', 'noPrice', swap()),
      stage: () => movePools(chain, 2000).then(backdateFeed),
    },
  ]
}
