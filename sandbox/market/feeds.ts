/** Chainlink's mock aggregators, which anyone may set. */
import { type Address, parseAbi, parseUnits } from 'viem'
import { type ChainClient, mined } from '../client'
import { AS_MARKET_MAKER, MARKET } from './addresses'

export const FEED_DECIMALS = 8
/** In dollars, on a new chain. */
export const PRICES = { ethUsdFeed: '2000', solUsdFeed: '100', btcUsdFeed: '50000' } as const
export const FEEDS = (Object.keys(PRICES) as (keyof typeof PRICES)[]).map((name) => MARKET[name])

export const feedAbi = parseAbi([
  'function latestRoundData() view returns (uint80 round, int256 answer, uint256 startedAt, uint256 updatedAt, uint80 answeredIn)',
  'function updateAnswer(int256 answer)',
  'function updateRoundData(uint80 round, int256 answer, uint256 updatedAt, uint256 startedAt)',
])

export const answerFor = (dollars: string) => parseUnits(dollars, FEED_DECIMALS)

export async function latestRound(client: ChainClient, address: Address) {
  const read = { address, abi: feedAbi, functionName: 'latestRoundData' } as const
  const [round, answer, , updatedAt] = await client.readContract(read)
  return { round, answer, updatedAt }
}

/** Starts a new round now. Without an `answer` it repeats the last one, as a heartbeat does. */
export async function report(client: ChainClient, address: Address, answer?: bigint) {
  const args = [answer ?? (await latestRound(client, address)).answer] as const
  const call = { address, abi: feedAbi, functionName: 'updateAnswer', args } as const
  await mined(client, client.writeContract({ ...call, ...AS_MARKET_MAKER }))
}
