/** Moves the feeds and pools of a chain from `useChain({ market: true })`. */
import { parseEther, parseUnits } from 'viem'
import { mined } from '@/sandbox/client'
import { deploy, deployToken } from '@/sandbox/deploy'
import { AS_MARKET_MAKER, MARKET, MARKET_MAKER } from '@/sandbox/market/addresses'
import {
  answerFor,
  FEED_DECIMALS,
  FEEDS,
  feedAbi,
  latestRound,
  report,
} from '@/sandbox/market/feeds'
import { give, movePools } from '@/sandbox/market/trade'
import { openPools, uniswapBuild } from '@/sandbox/market/uniswap'
import { createRig, proof } from './rig'

export { give, MARKET, movePools }

/** Calls the Uniswap contract `name`, at its address in the market unless another is given. */
const at = (name, address = MARKET[name]) => ({ address, abi: uniswapBuild(name).abi })
export const readUniswap = ({ client }, name, functionName, args = [], address = undefined) =>
  client.readContract({ ...at(name, address), functionName, args })
const write = ({ client }, contract, functionName, args) =>
  mined(client, client.writeContract({ ...contract, functionName, args, ...AS_MARKET_MAKER }))

/** Zero and negative prices are taken too. */
export const setPrice = ({ client }, dollars, feed = MARKET.ethUsdFeed) =>
  report(client, feed, answerFor(`${dollars}`))

/** Repeats each feed's answer now, as is due after `rig.travel`. */
export async function refreshFeeds({ client }, feeds = FEEDS) {
  for (const feed of feeds) await report(client, feed)
}

async function backdate(chain, address, seconds, answer) {
  const last = await latestRound(chain.client, address)
  const then = (await chain.client.getBlock({ blockTag: 'pending' })).timestamp - BigInt(seconds)
  const args = [last.round + 1n, answer ?? last.answer, then, then]
  await write(chain, { address, abi: feedAbi }, 'updateRoundData', args)
}

export const makeStale = (chain, feed = MARKET.ethUsdFeed, seconds = 7 * 86_400) =>
  backdate(chain, feed, seconds)

export const deployFeed = ({ client }, description, dollars, decimals = FEED_DECIMALS) =>
  deploy(client, 'SandboxFeed', [description, decimals, parseUnits(`${dollars}`, decimals)])

/**
 * A token that no wallet lists, with a v3 pool and a v2 pair against each of USDC and WETH, where it
 * costs `dollars`. Each holds a million dollars of either side.
 */
export async function deployTradedToken(
  chain,
  { symbol = 'EVIL', decimals = 18, dollars = 1 } = {},
) {
  const token = await deployToken(chain.client, { name: symbol, symbol, decimals })
  const own = { token, amount: parseUnits(`${1_000_000 / dollars}`, decimals) }
  for (const other of [
    { token: chain.usdc, amount: parseUnits('1000000', 6) },
    { token: MARKET.weth, amount: parseEther('500') },
  ]) {
    for (const each of [own, other]) await give(chain, each.token, MARKET_MAKER, 2n * each.amount)
    await openPools(chain.client, own, other)
  }
  return token
}

/** Has the rig's owner name the market's Uniswap on the local network. */
export function nameUniswap(rig) {
  const { weth, v2Router, swapRouter, quoter, universalRouter } = MARKET
  const addresses = { weth, v2Router, swapRouter, quoter, universalRouter }
  return rig.owner('network.setUniswap', { chainId: rig.chain.chainId, ...addresses }, proof)
}

/** Has the rig's owner price an asset by a feed on the local network: ETH, unless another is given. */
export function nameFeed(
  rig,
  { assetId, address = MARKET.ethUsdFeed, heartbeatSeconds = 3600 } = {},
) {
  const { chainId } = rig.chain
  const feed = {
    assetId: assetId ?? `eip155:${chainId}/slip44:60`,
    chainId,
    address,
    heartbeatSeconds,
  }
  return rig.owner('feed.set', feed, proof)
}

/** A rig whose wallet knows the routers, WETH and the price of ETH. Its agent has `policies`. */
export async function createMarketRig(...policies) {
  const rig = await createRig(...policies)
  await refreshFeeds(rig.chain)
  await nameUniswap(rig)
  await nameFeed(rig)
  return rig
}
