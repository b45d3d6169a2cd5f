/** An agent keeps half of its money in ETH, through the MCP tools, under one budget in dollars. */
import assert from 'node:assert/strict'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { formatEther, formatUnits, parseEther, parseUnits } from 'viem'
import type { Balance, BudgetReport, Receipt } from '@/lib/api/provider/payments'
import type { SwapQuote } from '@/lib/api/provider/swaps'
import type { Sandbox } from '@/sandbox'
import { MARKET } from '@/sandbox/market'
import { answerFor, report } from '@/sandbox/market/feeds'
import { movePools } from '@/sandbox/market/trade'
import { button, field } from '@/sandbox/screens'
import { checkBalances, inUnits } from './balances'
import type { Show, Stage } from './scenario'
import { onStage } from './stage'

const TRADER = 'Rebalancer'
const PER_SWAP = 3000
const POLICY = {
  conditions: { maxAmountPerTx: PER_SWAP, maxAmountPerDay: 10_000, allowListMethods: ['swap'] },
  extensions: { asset: 'USD', maxSlippage: 1 },
}
/** The agent trades in multiples of this many dollars. */
const LOT = 500

type Holdings = { USDC: bigint; ETH: bigint }

async function startTrader({ sandbox: { info }, teardown }: Stage) {
  const client = new Client({ name: 'rebalancer', version: '1' })
  teardown.add(() => client.close())
  await client.connect(new StdioClientTransport(info.mcp))

  async function use<Result>(name: string, args: Record<string, unknown> = {}): Promise<Result> {
    const { content, structuredContent } = await client.callTool({ name, arguments: args })
    assert(structuredContent, `${name} failed: ${JSON.stringify(content)}`)
    return structuredContent as Result
  }

  /** In dollars: how much more it holds in ETH than half of all, and what one ETH is worth. */
  async function survey() {
    async function held(token: string): Promise<number> {
      const { balances } = await use<Balance>('yault_check_balance', { token })
      return Number(balances[0]?.amount)
    }
    const probe = { sell: 'ETH', buy: 'USDC', amount: '1', priceOnly: true }
    const price = Number((await use<SwapQuote>('reins_swap', probe)).quote.sell.usd)
    return { excess: ((await held('ETH')) * price - (await held('USDC'))) / 2, price }
  }

  /** Gives the receipts of as many swaps as it took. */
  async function rebalance(): Promise<Receipt[]> {
    const { excess, price } = await survey()
    const dollars = Math.min(Math.round(Math.abs(excess) / LOT) * LOT, PER_SWAP)
    if (dollars === 0) return []
    const order =
      excess > 0
        ? { sell: 'ETH', buy: 'USDC', amount: String(dollars / price) }
        : { sell: 'USDC', buy: 'ETH', amount: String(dollars) }
    const receipt = await use<Receipt>('reins_swap', { ...order, reason: 'Back to half in ETH' })
    assert.equal(receipt.status, 'confirmed', receipt.message)
    return [receipt, ...(await rebalance())]
  }

  async function spent(expected: number): Promise<string> {
    const { budgets } = await use<BudgetReport>('yault_check_budget')
    const { used, limit } = budgets[0]?.windows.find(({ window }) => window === 'day') ?? {}
    assert.equal(Number(used), expected, `The wallet counts $${used} spent, not $${expected}.`)
    return `It has used $${used} of $${limit}.`
  }

  return { use, rebalance, spent }
}

const inWords = (receipts: Receipt[]) =>
  receipts
    .map(
      ({ sold, bought }) => `${sold?.amount} ${sold?.asset} for ${bought?.amount} ${bought?.asset}`,
    )
    .join(', then ')

/** What the receipts say that the swaps added and took. */
function netOf(receipts: Receipt[]): Holdings {
  const net = { USDC: 0n, ETH: 0n }
  for (const { sold, bought } of receipts)
    for (const [leg, sign] of [
      [sold, -1n],
      [bought, 1n],
    ] as const) {
      assert(leg, 'A receipt lacks a leg of its swap.')
      if (leg.asset === 'USDC') net.USDC += sign * parseUnits(leg.amount, 6)
      else net.ETH += sign * parseEther(leg.amount)
    }
  return net
}

async function heldBy({ chain, info: { agent } }: Sandbox): Promise<Holdings> {
  return { USDC: await chain.balanceOf(agent.address), ETH: await chain.client.getBalance(agent) }
}

async function stopBadSwap(
  { sandbox, owner, say }: Stage,
  use: Awaited<ReturnType<typeof startTrader>>['use'],
) {
  await movePools(sandbox.chain, 1800)
  await say('Someone pushes the pools to $1,800, while the feed still says $1,600.')
  const before = await heldBy(sandbox)
  async function buy(): Promise<void> {
    let receipt = await use<Receipt>('reins_swap', { sell: 'USDC', buy: 'ETH', amount: '1000' })
    while (receipt.status === 'pending')
      receipt = await use<Receipt>('reins_status', { requestId: receipt.requestId })
    assert.equal(receipt.error?.reason, 'REJECTED', receipt.message)
  }
  async function review(): Promise<void> {
    const loss = await owner.readReview(/The policy allows 1/)
    await say(`The agent buys there all the same. The swap waits, and the owner reads: “${loss}”`)
    await button(owner.page, 'Reject').click()
  }
  await Promise.all([buy(), review()])
  assert.deepEqual(await heldBy(sandbox), before, 'The rejected swap moved money.')
}

/** Rejects unless the statement has swaps in each asset, and agrees with the chain. */
async function readStatement({ sandbox, owner: { page, open } }: Stage): Promise<void> {
  await open('Activity', 'Statement')
  await field(page, 'Account').selectOption(sandbox.info.agent.id)
  await field(page, 'From').fill('')
  for (const asset of ['USDC', 'ETH']) {
    const heading = page.getByRole('heading', { name: new RegExp(`^${asset} on Sandbox`) })
    const card = page.getByRole('article').filter({ has: heading })
    await card
      .filter({ hasText: /Matches the chain.*Swaps/ })
      .waitFor()
      .catch(async () => assert.fail(`The statement reads: ${await card.allInnerTexts()}`))
  }
}

async function play(stage: Stage) {
  const { sandbox, owner, say } = stage
  const { chain, info } = sandbox
  await owner.rename('Agent 1', TRADER)
  const { use, rebalance, spent } = await startTrader(stage)
  await say(
    'One policy lets the agent swap $3,000 at a time and $10,000 a day, within 1 % of the feed.',
  )

  const sales = await rebalance()
  await say(
    `It holds 10,000 USDC and 10 ETH at $2,000, and wants half in each. Unasked, it sells ${inWords(sales)}. ${await spent(5000)}`,
  )

  await report(chain.client, MARKET.ethUsdFeed, answerFor('1600'))
  await movePools(chain, 1600)
  const purchases = await rebalance()
  await say(
    `ETH falls to $1,600, so it sells ${inWords(purchases)}. The first sales keep their price. ${await spent(6500)}`,
  )

  await stopBadSwap(stage, use)
  await say(`The owner rejects it, and nothing has moved. ${await spent(6500)}`)

  const net = netOf([...sales, ...purchases])
  const usdc = Number(formatUnits(inUnits(10_000) + net.USDC, 6))
  const balances = await checkBalances(chain, [[{ name: TRADER, ...info.agent }, usdc]])
  await readStatement(stage)
  const { ETH } = await heldBy(sandbox)
  await say(
    `The statement has both legs of each swap, and matches the chain: ${usdc} USDC and ${formatEther(ETH)} ETH.`,
  )
  return balances
}

export const run = async (show: Show) => ({
  balances: await onStage({ ...show, policies: [POLICY] }, play),
})
