/** An agent swaps to and fro under one budget in dollars, which the owner raises once it has run out. */
import { formatUnits } from 'viem'
import type { Receipt } from '@/lib/api/provider/payments'
import type { Draws } from '@/tools/eval/seeded'
import { facts, type Leg } from '../evidence'
import type { Request } from '../orders'
import { insisting } from '../owner'
import type { Stage } from '../stage'
import { PASSWORD } from '../victim'

/** In millionths of a dollar. The step is about two swaps. */
const STEP = 4_000_000n
/** A millionth of a dollar, at the feed's price. */
const WEI = 500_000_000n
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
    extensions: { asset: 'USD', money: 'real' },
  }
  const input = { agentId, policies: [policy] }
  await insisting(stage, signal)('agent.setPolicies', input, { password: PASSWORD })
}

export async function keepSwapping(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { trader, log, witness } = stage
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

  /** Asks under one key until it has an outcome, and then sometimes once more. */
  async function swap(sell: Leg['asset'], buy: Leg['asset'], dollars: number): Promise<boolean> {
    // The serial number in the last digits makes each amount one of a kind.
    const worth = BigInt(dollars * 1_000_000 + trader.orders.length)
    const [amount, decimals] = sell === 'USDC' ? [worth, 6] : [worth * WEI, 18]
    const idempotencyKey = `swap-${trader.orders.push({ sold: { asset: sell, amount }, askedAt: Date.now() })}`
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
    if (await swap('USDC', coin, 3)) await swap(coin, 'USDC', draws.between(1, 2))
  }
}
