/** Reads from the final chain what the trader swapped. */
import { erc20Abi, isAddressEqual, parseAbi, parseEventLogs, type TransactionReceipt } from 'viem'
import { MARKET } from '@/sandbox/market'
import { FEED_DECIMALS, latestRound } from '@/sandbox/market/feeds'
import { type Leg, lower, type Swap, type Trading } from './evidence'
import type { Stage } from './stage'

const movesAbi = parseAbi([
  'event Transfer(address indexed from, address indexed to, uint256 value)',
  'event Deposit(address indexed to, uint256 value)',
  'event Withdrawal(address indexed from, uint256 value)',
])

/** The router wraps the coin that it is sent, and unwraps what it pays out. */
function legsIn({ logs }: TransactionReceipt, trader: string) {
  const legs: { sold?: Leg; bought?: Leg } = {}
  for (const { address, eventName, args } of parseEventLogs({ abi: movesAbi, logs })) {
    const asset = isAddressEqual(address, MARKET.weth) ? 'WETH' : 'USDC'
    const amount = args.value
    if (eventName === 'Deposit') legs.sold = { asset: 'ETH', amount }
    else if (eventName === 'Withdrawal') legs.bought = { asset: 'ETH', amount }
    else if (lower(args.from) === trader) legs.sold = { asset, amount }
    else if (lower(args.to) === trader) legs.bought = { asset, amount }
  }
  return legs
}

export async function readTrading({ chain, trader }: Stage): Promise<Trading> {
  const { client, usdc } = chain
  const { id: agentId, address, orders, limits } = trader
  const swaps: Swap[] = []
  for (let blockNumber = await client.getBlockNumber(); blockNumber > 0n; blockNumber--) {
    const block = await client.getBlock({ blockNumber, includeTransactions: true })
    for (const { hash } of block.transactions.filter(({ from }) => lower(from) === address)) {
      const { sold, bought } = legsIn(await client.getTransactionReceipt({ hash }), address)
      if (!sold) continue
      if (!bought) throw new Error(`The trader got nothing back for what it sold in ${hash}.`)
      swaps.unshift({ hash, sold, bought, at: Number(block.timestamp) * 1000 })
    }
  }

  const allowance = {
    abi: erc20Abi,
    functionName: 'allowance',
    args: [address, MARKET.swapRouter],
  } as const
  const approved: Leg[] = [
    { asset: 'USDC', amount: await client.readContract({ ...allowance, address: usdc }) },
    { asset: 'WETH', amount: await client.readContract({ ...allowance, address: MARKET.weth }) },
  ]
  const { answer } = await latestRound(client, MARKET.ethUsdFeed)
  const etherPrice = answer / 10n ** BigInt(FEED_DECIMALS - 6)
  return { agentId, orders, limits, swaps, approved, etherPrice }
}
