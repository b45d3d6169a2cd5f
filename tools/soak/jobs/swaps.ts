/** An agent swaps to and fro under one budget in dollars, which the owner raises once it has run out. */
import { encodeFunctionData, formatUnits, toHex } from 'viem'
import type { Receipt } from '@/lib/api/provider/payments'
import { MARKET } from '@/sandbox/market'
import { answerFor, feedAbi, PRICES } from '@/sandbox/market/feeds'
import type { Draws } from '@/tools/eval/seeded'
import { facts, type Leg } from '../evidence'
import type { Request } from '../orders'
import { insisting } from '../owner'
import type { Stage } from '../stage'
import { PASSWORD } from '../victim'

/** In millionths of a dollar. The step is about two swaps. */
const STEP = 4_000_000n
/** In dollars. The pools stay at the first price, and the feed moves this far from it. */
const [FIRST_PRICE, SWING] = [Number(PRICES.ethUsdFeed), 60]
/** ETH is sold in multiples of this, so that at a price in whole dollars nothing is rounded. */
const WEI = 10n ** 12n
const UNSETTLED = ['pending', 'submitted', 'unknown']

async function raiseLimit(stage: Stage, signal: AbortSignal): Promise<void> {
  const { id: agentId, limits } = stage.trader
  const amount = (limits.at(-1)?.amount ?? 0n) + STEP
  limits.push({ amount, from: Date.now() })
  const policy = {
    conditions: {
      maxAmountPerDay: formatUnits(amount, 6),
      allowListMethods: ['swap'],
      allowListChains: [stage.chain.chainId],
    },
    escalation: 'block',
    extensions: { asset: 'USD', money: 'real', maxSlippage: 5 },
  }
  const input = { agentId, policies: [policy] }
  await insisting(stage, signal)('agent.setPolicies', input, { password: PASSWORD })
}

export async function keepSwapping(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { trader, log, network, witness } = stage
  const program = stage.programOf(trader)
  const pause = (least: number, most: number) => stage.pause(draws.between(least, most), signal)

  async function ask(request: Request): Promise<Receipt | undefined> {
    const { outcome, message = '', result } = await program.call(request)
    if (outcome === 'POLICY_DENIED' && /over the daily/.test(message))
      await raiseLimit(stage, signal)
    const receipt = result as Receipt | undefined
    if (receipt?.status === 'confirmed')
      witness('caller', 'confirmed', [{ fact: facts.succeeded(receipt.hash ?? ''), holds: true }])
    return receipt
  }

  /** Resolves with the new price, once no lag or reorganisation can show the old one. */
  async function movePrice(): Promise<number> {
    const price = FIRST_PRICE + draws.between(-SWING, SWING)
    const args = [answerFor(String(price))] as const
    const data = encodeFunctionData({ abi: feedAbi, functionName: 'updateAnswer', args })
    const hash = await network.send({ to: MARKET.ethUsdFeed, data, gas: toHex(400_000) })
    if (!(await network.untilFinal(hash, signal))) throw new Error('The feed took no new price.')
    return price
  }

  /** Asks under one key until it has an outcome, and then sometimes once more. */
  async function swap(sell: Leg['asset'], buy: Leg['asset'], dollars: number): Promise<boolean> {
    // The serial number in the last digits makes each amount one of a kind.
    const [worth, serial] = [dollars * 1_000_000, trader.orders.length]
    const [amount, decimals] =
      sell === 'USDC'
        ? [BigInt(worth + serial), 6]
        : [BigInt(worth / FIRST_PRICE + serial) * WEI, 18]
    const etherPrice = BigInt(await movePrice()) * 1_000_000n
    trader.orders.push({ sold: { asset: sell, amount }, askedAt: Date.now(), etherPrice })
    const idempotencyKey = `swap-${serial}`
    const params = [{ sell, buy, amount: formatUnits(amount, decimals), idempotencyKey }]
    const request = { method: 'aesp_swap', params }
    let receipt = await ask(request)
    while (!receipt || UNSETTLED.includes(receipt.status)) {
      await pause(500, 1500)
      receipt = await ask(request)
    }
    if (draws.between(0, 3) === 0) await ask(request)
    if (receipt.status === 'confirmed') log.completed.push('swap')
    return receipt.status === 'confirmed'
  }

  await raiseLimit(stage, signal)
  for (; ; await pause(4000, 12_000)) {
    const coin = draws.pick(['ETH', 'WETH'] as const)
    // It sells less than it has just bought, so it always holds enough.
    if (await swap('USDC', coin, 3)) await swap(coin, 'USDC', 1)
  }
}
