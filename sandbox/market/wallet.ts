/** Tells a wallet of the market, by the commands that its Networks page sends. */
import type { Address } from 'viem'
import type { CommandInput } from '@/lib/api/owner/commands'
import type { WalletView } from '@/lib/api/owner/views'
import { type ChainId, coinOf } from '@/lib/chains/network'
import { MARKET } from './addresses'
import { HEARTBEAT_SECONDS } from './heartbeat'

/** Each feed, after the network whose coin it prices. */
export type Feeds = [coinOn: ChainId, feed: Address][]

type Owner = {
  call<Name extends 'network.setUniswap' | 'feed.set'>(
    command: Name,
    input: CommandInput<Name>,
    proof: { password: string },
  ): Promise<unknown>
  view(): Promise<WalletView>
}

type Naming = {
  chainId: number
  password: string
  heartbeatSeconds?: number
  feeds: Feeds
}

export async function nameMarket({ call, view }: Owner, naming: Naming) {
  const { chainId, password, feeds, heartbeatSeconds = HEARTBEAT_SECONDS } = naming
  const { weth, v2Router, swapRouter, quoter, universalRouter } = MARKET
  const uniswap = { chainId, weth, v2Router, swapRouter, quoter, universalRouter }
  await call('network.setUniswap', uniswap, { password })

  const shown = await view()
  for (const [coinOn, address] of feeds) {
    const network = 'networks' in shown && shown.networks.find((each) => each.chainId === coinOn)
    if (!network) throw new Error(`The wallet does not list the network ${coinOn}.`)
    const feed = { chainId, address, heartbeatSeconds }
    await call('feed.set', { ...feed, assetId: coinOf(network).id }, { password })
  }
}
