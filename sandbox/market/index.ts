/** Uniswap with deep USDC and WETH pools, and price feeds, at the same addresses on every run. */
import { gzipSync } from 'node:zlib'
import type { Chain } from '../chain'
import { deployPermit2, mint, PERMIT2 } from '../deploy'
import { MARKET, type Market } from './addresses'
import { FEEDS, report } from './feeds'
import { loadGenesis } from './genesis'

export { MARKET, type Market } from './addresses'

/** A kept chain keeps its pools and its prices, which are reported anew. */
export async function placeMarket({ client, usdc }: Chain): Promise<Market> {
  if (!(await client.getCode({ address: PERMIT2 }))) await deployPermit2(client)
  if (!(await client.getCode({ address: MARKET.universalRouter }))) {
    const genesis = await loadGenesis()
    // With no block in it, anvil adds the accounts and keeps the chain that it has.
    const dump = { accounts: genesis.accounts, block: null, best_block_number: null }
    const state = gzipSync(JSON.stringify(dump), { level: 1 })
    await client.loadState({ state: `0x${state.toString('hex')}` })
    for (const [pool, units] of genesis.usdc) await mint(client, usdc, pool, BigInt(units))
  }
  for (const feed of FEEDS) await report(client, feed)
  return MARKET
}
