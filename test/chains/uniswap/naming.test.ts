import { encodeFunctionData, erc20Abi, toHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { builtInNetworks } from '@/lib/chains/built-in'
import { startChain } from '@/sandbox/chain'
import { give, MARKET, nameUniswap } from '@/test/rig/market'
import { A, blocking, createRig, proof, reasonOf, refusal, useChain } from '@/test/rig/rig'

useChain({ market: true })
const { weth, v2Router, swapRouter, quoter, universalRouter } = MARKET

test('the owner names a network’s Uniswap, with proof, and a wrong address is refused', async () => {
  const rig = await createRig()
  const { chainId, usdc } = rig.chain
  const set = (input) => rig.owner('network.setUniswap', { chainId, ...input }, proof)
  const named = () => rig.wallet.registry.network(chainId).uniswap

  expect(await reasonOf(rig.owner('network.setUniswap', { chainId, weth }))).toBe(
    'CONFIRMATION_REQUIRED',
  )
  for (const [input, why] of [
    [{ swapRouter }, 'weth: is needed'],
    [{ weth: usdc }, 'weth: is not a token with 18 decimals'],
    [{ weth, universalRouter: A }, 'universalRouter: was not found'],
    [{ weth, swapRouter: v2Router }, 'swapRouter: is not that Uniswap contract'],
    [{ weth, swapRouter, universalRouter: swapRouter }, 'is given twice'],
    [{ weth, chainId: 8453 }, 'built in'],
  ])
    expect((await refusal(set(input))).message).toContain(why)
  expect(named()).toBeUndefined()

  await nameUniswap(rig)
  expect(named()).toEqual({
    weth,
    v2Router,
    swapRouter,
    quoter,
    universalRouters: [universalRouter],
  })
  await set({})
  expect(named()).toBeUndefined()
})

test('a page cannot name one', async () => {
  const rig = await createRig()
  const other = await startChain({ chainId: 777 })
  onTestFinished(() => other.stop())
  const adding = rig.page.request('wallet_addEthereumChain', [
    {
      chainId: toHex(777),
      chainName: 'Other',
      rpcUrls: [other.rpcUrl],
      nativeCurrency: { symbol: 'ETH', decimals: 18 },
      uniswap: { weth, swapRouter, universalRouters: [] },
    },
  ])
  await rig.approveNext()
  await adding
  expect(rig.wallet.registry.network(777).uniswap).toBeUndefined()
})

test('a built-in network has the built-in addresses, whatever is stored for it', async () => {
  const { registry, journal } = (await createRig()).wallet
  const { base } = builtInNetworks
  for (const uniswap of [undefined, { weth: A, universalRouters: [A] }]) {
    await journal.commit(() =>
      registry.saveNetwork({ ...base, rpcUrl: 'http://localhost', uniswap }),
    )
    expect(registry.network(base.chainId).uniswap).toEqual(base.uniswap)
  }
})

test('the wrapped coin is listed, and says what it wraps', async () => {
  const rig = await createRig()
  await nameUniswap(rig)
  const { registry } = rig.wallet
  const [coin, , wrapped] = registry.assets(registry.network(rig.chain.chainId))
  expect(wrapped).toMatchObject({
    contract: weth,
    symbol: 'WETH',
    wraps: { id: coin.id, name: 'ETH' },
  })
  expect(registry.assets(registry.network(137)).at(-1).wraps).toEqual({
    id: 'eip155:137/slip44:966',
  })
})

test('a policy for ETH lets WETH be sent only if it allows swaps', async () => {
  async function sendUnder(allowListMethods) {
    const conditions = { maxAmountPerDay: 1, allowListMethods }
    const rig = await createRig(blocking(conditions, { extensions: { asset: 'ETH' } }))
    await nameUniswap(rig)
    await give(rig.chain, weth, rig.page.address, 5n)
    const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [A, 5n] })
    const asked = {
      method: 'eth_sendTransaction',
      params: [{ from: rig.page.address, to: weth, data }],
    }
    return (await rig.page.request('aesp_check', [asked])).decision
  }
  expect(await sendUnder(['transfer', 'swap'])).toBe('allow')
  expect(await sendUnder([])).not.toBe('allow')
  expect(await sendUnder(undefined)).not.toBe('allow')
})
