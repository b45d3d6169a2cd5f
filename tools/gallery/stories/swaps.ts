/** Requests that open the review of a swap. */
import { type Address, parseEther, toHex } from 'viem'
import { placeMarket } from '@/sandbox/market'
import { POOL_FEE } from '@/sandbox/market/uniswap'
import { nameMarket } from '@/sandbox/market/wallet'
import { calling, type Scene, STRANGER, usdc } from '../scene'

async function marketOf({ chain, wallets }: Scene) {
  const market = await placeMarket(chain)
  const { chainId } = chain
  await nameMarket(wallets.full, { chainId, password: '', feeds: [[chainId, market.ethUsdFeed]] })
  return market
}

/** The agent sells 100 USDC for `least` WETH or more. */
export const swapFor = (least: string, recipient?: Address) => async (scene: Scene) => {
  const { weth, swapRouter } = await marketOf(scene)
  const { chain, shopper } = scene
  const to = recipient ?? shopper.address
  const terms = [chain.usdc, weth, POOL_FEE, to, usdc(100), parseEther(least), 0n]
  const signature =
    'exactInputSingle((address, address, uint24, address, uint256, uint256, uint160))'
  const calls = [
    calling(chain.usdc, 'approve(address, uint256)', swapRouter, usdc(100)),
    calling(swapRouter, signature, terms),
  ]
  const batch = { version: '2.0.0', chainId: toHex(chain.chainId), atomicRequired: false, calls }
  return shopper.ask('wallet_sendCalls', [batch])
}

export const swapCases = {
  'swap with no minimum, for a stranger': swapFor('0', STRANGER),
  async wrapping(scene: Scene) {
    const { weth } = await marketOf(scene)
    return scene.send({ ...calling(weth, 'deposit()'), value: toHex(parseEther('0.25')) })
  },
}
