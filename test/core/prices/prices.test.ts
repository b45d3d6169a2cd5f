import { parseEther, toHex } from 'viem'
import { describe, expect, onTestFinished, test } from 'vitest'
import { openBackup, writeBackup } from '@/components/backup/file'
import { dollarsOf } from '@/lib/base/asset/dollars'
import { builtInNetworks } from '@/lib/chains/built-in'
import { coinOf, tokenId } from '@/lib/chains/network'
import { builtInFeeds, sequencerFeeds } from '@/lib/core/prices/built-in'
import { startChain } from '@/sandbox/chain'
import { mined } from '@/sandbox/client'
import { deployToken } from '@/sandbox/deploy'
import { answerFor, feedAbi } from '@/sandbox/market/feeds'
import { placeMulticall } from '@/sandbox/rough'
import {
  createMarketRig,
  deployFeed,
  MARKET,
  makeStale,
  nameFeed,
  setPrice,
} from '@/test/rig/market'
import { startProxy } from '@/test/rig/node-proxy'
import { reinstall } from '@/test/rig/reinstall'
import { A, createRig, policy, proof, refusal, useChain } from '@/test/rig/rig'

useChain({ market: true })

const ETH = 'eip155:31337/slip44:60'
const usd = (dollars) => parseEther(`${dollars}`)
const inDollars = (conditions = { maxAmountPerDay: 500 }) =>
  policy(conditions, { extensions: { asset: 'USD' } })
const payEth = ({ page }, amount) => page.transact({ to: A, value: toHex(parseEther(amount)) })
const assetOf = ({ wallet: { registry } }, id) =>
  registry
    .all()
    .flatMap(registry.assets)
    .find((asset) => asset.id === id)
const read = async (rig, id = ETH) => (await rig.wallet.prices.read([assetOf(rig, id)]))[id]
const lastEntry = async (rig) => rig.wallet.ledger.get((await rig.activity())[0].id)
const reasons = ({ findings }) => findings.map(({ message }) => message).join(' ')

/** Has the node give `answer` to each call that mentions the ETH feed, and counts them. */
function watchFeed({ node }, answer = () => undefined) {
  const seen = { calls: 0 }
  const feed = MARKET.ethUsdFeed.slice(2).toLowerCase()
  node.faults.eth_call = (call) =>
    JSON.stringify(call.params).toLowerCase().includes(feed) ? answer(++seen.calls) : undefined
  return seen
}

async function addToken(rig, symbol) {
  const { chainId, client } = rig.chain
  const address = await deployToken(client, { name: symbol, symbol, decimals: 6 })
  await rig.owner('token.add', { chainId, address })
  return tokenId(chainId, address)
}

describe('a request', () => {
  test('for an x402 purchase in USDC makes no call to a node under a dollar budget', async () => {
    const rig = await createMarketRig(inDollars())
    await nameFeed(rig, {
      assetId: tokenId(31337, rig.chain.usdc),
      address: await deployFeed(rig.chain, 'USDC / USD', 1),
    })
    await payEth(rig, '0.1')
    await rig.wallet.tracker.catchUp(rig.page.agentId, rig.chain.chainId)
    rig.node.calls.length = 0
    await rig.page.authorize(A, 5)
    expect(rig.node.calls).toEqual([])
    expect((await lastEntry(rig)).approvedBy).toBe('policy')
  })

  test('that needs no price reads no feed, and keeps the price that is known', async () => {
    const rig = await createMarketRig(policy({}, { extensions: { asset: 'ETH' } }))
    await read(rig)
    await setPrice(rig.chain, 3000)
    const seen = watchFeed(rig)
    await payEth(rig, '0.1')
    expect(seen.calls).toBe(0)
    expect((await lastEntry(rig)).intent.prices[ETH].usd).toBe(usd(2000))

    await rig.travel(2 * 3600)
    await payEth(rig, '0.2')
    expect((await lastEntry(rig)).intent.prices).toBeUndefined()
  })

  test('is decided on the price of its own moment, and never on a remembered one', async () => {
    const rig = await createMarketRig(inDollars({ maxAmountPerTx: 300 }))
    await payEth(rig, '0.1')
    await setPrice(rig.chain, 4000)
    payEth(rig, '0.09')
    const [review] = await rig.reviews()
    expect(review.findings.map(({ rule }) => rule)).toEqual(['maxAmountPerTx'])
  })

  test('goes to review when its feed is stale, with the reason', async () => {
    const rig = await createMarketRig(inDollars())
    await read(rig)
    await makeStale(rig.chain)
    payEth(rig, '0.01')
    const [review] = await rig.reviews()
    expect(reasons(review)).toContain(
      'The ETH / USD feed on Local is stale: it last answered 7 days ago',
    )
  })

  test('goes to review when the node will not read the feed', async () => {
    const rig = await createMarketRig(inDollars())
    await read(rig)
    watchFeed(rig, () => ({ error: { code: -32601, message: 'method not allowed' } }))
    payEth(rig, '0.01')
    expect(reasons((await rig.reviews())[0])).toContain('The node of Local did not answer.')
  })

  test('waits out a rate limit on its price', async () => {
    const rig = await createMarketRig(inDollars())
    watchFeed(rig, (nth) =>
      nth === 1 ? { error: { code: -32005, message: 'rate limit' } } : undefined,
    )
    await payEth(rig, '0.01')
    expect((await lastEntry(rig)).intent.prices[ETH].usd).toBe(usd(2000))
  })

  test('that waits for its price is stopped by a freeze', async () => {
    const rig = await createMarketRig(inDollars())
    const [asked, released] = [Promise.withResolvers(), Promise.withResolvers()]
    onTestFinished(() => released.resolve())
    watchFeed(rig, () => {
      asked.resolve()
      return released.promise
    })
    const paying = refusal(payEth(rig, '0.01'))
    await asked.promise
    await rig.owner('freeze', {})
    expect((await paying).data.reason).toBe('AGENT_FROZEN')
  })

  test('is charged at the price of its approval, which a new price does not void', async () => {
    const rig = await createMarketRig(inDollars({ maxAmountPerTx: 100, maxAmountPerDay: 5000 }))
    const paying = payEth(rig, '1')
    const [review] = await rig.reviews()
    await setPrice(rig.chain, 2100)
    await rig.owner('review.refresh', { reviewId: review.id })
    const [stored] = rig.wallet.queue.all()
    expect(stored.subject.steps[0].intent.prices[ETH].usd).toBe(usd(2100))
    await setPrice(rig.chain, 2200)
    await rig.approve(review)
    await paying
    expect((await lastEntry(rig)).intent.prices[ETH].usd).toBe(usd(2200))
  })
})

describe('a price', () => {
  test('takes one call with Multicall3, however many ask at once', async () => {
    const rig = await createMarketRig(inDollars())
    await placeMulticall(rig.chain.client)
    // A restart forgets that the chain had none.
    await rig.restart()
    const seen = watchFeed(rig)
    const quotes = await Promise.all(Array.from({ length: 20 }, () => read(rig)))
    expect(new Set(quotes.map((quote) => quote.usd))).toEqual(new Set([usd(2000)]))
    expect(seen.calls).toBe(1)
  })

  test('of WETH is that of ETH, and outlives a restart as the last known', async () => {
    const rig = await createMarketRig()
    const weth = tokenId(31337, MARKET.weth)
    expect(await read(rig, weth)).toEqual(await read(rig))
    await rig.restart()
    expect(rig.wallet.prices.lastKnown(assetOf(rig, ETH)).usd).toBe(usd(2000))
  })

  test('on a screen is reused for minutes, but not after its feed is changed', async () => {
    const rig = await createMarketRig()
    const shown = async () => (await rig.wallet.prices.recent([assetOf(rig, ETH)]))[ETH].usd
    await shown()
    await setPrice(rig.chain, 2500)
    expect(await shown()).toBe(usd(2000))
    await rig.travel(6 * 60)
    expect(await shown()).toBe(usd(2500))
    await nameFeed(rig, { address: await deployFeed(rig.chain, 'ETH / USD', 1234, 18) })
    expect(await shown()).toBe(usd(1234))
  })

  test('of a stablecoin never counts below a dollar, and returns at what its feed says', async () => {
    const rig = await createMarketRig()
    const usdc = tokenId(31337, rig.chain.usdc)
    const worth = async (id) => {
      const price = await read(rig, id)
      return ['up', 'down'].map((rounding) => Number(dollarsOf(100n, 0, price, rounding)) / 1e6)
    }
    expect(await worth(usdc)).toEqual([100, 100])
    for (const [assetId, symbol, atPremium] of [
      [usdc, 'USDC', 100],
      [await addToken(rig, 'USDT'), 'USDT', 102],
    ]) {
      const address = await deployFeed(rig.chain, `${symbol} / USD`, 0.9)
      await nameFeed(rig, { assetId, address })
      expect(await worth(assetId)).toEqual([100, 90])
      await setPrice(rig.chain, 1.02, address)
      expect(await worth(assetId)).toEqual([atPremium, atPremium])
    }
  })

  test('of the past is the round that stood then', async () => {
    const rig = await createMarketRig()
    const { client } = rig.chain
    const start = 1_700_000_000
    const feed = { address: MARKET.ethUsdFeed, abi: feedAbi, functionName: 'updateRoundData' }
    for (let round = 1; round <= 70; round++) {
      const at = BigInt(start + 600 * round)
      const args = [BigInt(round), answerFor(`${round}`), at, at]
      await mined(client, client.writeContract({ ...feed, args }))
    }
    const asOf = (seconds) => rig.wallet.prices.asOf(assetOf(rig, ETH), (start + seconds) * 1000)
    for (const round of [1, 2, 33, 69, 70])
      for (const later of [0, 599]) expect((await asOf(600 * round + later)).usd).toBe(usd(round))
    expect(await asOf(0)).toHaveProperty('problem')
    expect((await asOf(86_400)).problem).toMatch(/stale/)
  })
})

describe('the built-in feeds', () => {
  const { base, ethereum, solana, bitcoin, polygon, sepolia } = builtInNetworks
  const hostOf = ({ wallet }, network) => wallet.prices.feeds.feedOf(coinOf(network))?.chainId
  const useOwnNode = ({ wallet: { journal, registry } }, network) =>
    journal.commit(() => registry.saveNetwork({ ...network, rpcUrl: 'http://127.0.0.1:1' }))

  test('are on the asset’s own network, or else on one whose node is the owner’s', async () => {
    const rig = await createRig()
    const hosts = () => [base, polygon, solana, bitcoin].map((network) => hostOf(rig, network))
    expect(hosts()).toEqual([8453, 137, 8453, 1])
    await useOwnNode(rig, ethereum)
    expect(hosts()).toEqual([8453, 137, 1, 1])
  })

  test('price play money only on a test network, and nothing on a local chain', async () => {
    const rig = await createRig()
    expect(hostOf(rig, builtInNetworks['base-sepolia'])).toBe(sepolia.chainId)
    expect(hostOf(rig, builtInNetworks['solana-devnet'])).toBeUndefined()
    expect(rig.wallet.prices.isPriced(assetOf(rig, ETH))).toBe(false)
  })

  test('never go by what a token or an added network calls itself', async () => {
    const { wallet } = await createRig()
    const added = { ...polygon, chainId: 777, coin: 'BTC' }
    const token = { chainId: 1, address: A, symbol: 'ETH', decimals: 18 }
    await wallet.journal.commit(() => {
      wallet.registry.saveNetwork(added)
      wallet.registry.saveToken(token)
    })
    for (const asset of [coinOf(added), wallet.registry.listedToken(ethereum, A)])
      expect(wallet.prices.isPriced(asset)).toBe(false)
  })

  /** A local chain with a rollup's id, and mocks at the addresses of its feeds. */
  async function standIn(rig, { chainId }) {
    const chain = await startChain({ chainId })
    const node = await startProxy(chain.rpcUrl)
    onTestFinished(() => node.stop().then(chain.stop))
    const { client } = chain
    await placeMulticall(client)
    const answer = async (address, value, secondsAgo) => {
      const at = (await client.getBlock({ blockTag: 'pending' })).timestamp - BigInt(secondsAgo)
      const call = { address, abi: feedAbi, functionName: 'updateRoundData' }
      await mined(client, client.writeContract({ ...call, args: [9n, value, at, at] }))
    }
    async function place(address, description, value, secondsAgo) {
      const original = { address: await deployFeed(chain, description, 1) }
      await client.setCode({ address, bytecode: await client.getCode(original) })
      for (let index = 0; index < 20; index++) {
        const slot = await client.getStorageAt({ ...original, slot: toHex(index) })
        await client.setStorageAt({ address, index, value: slot })
      }
      await answer(address, value, secondsAgo)
    }
    await client.setNextBlockTimestamp({
      timestamp: BigInt(Math.ceil(rig.browser.now() / 1000) + 60),
    })
    await place(sequencerFeeds[chainId], 'Uptime', 0n, 86_400)
    for (const [name, dollars] of Object.entries({ ETH: '2000', SOL: '100' })) {
      const feed = builtInFeeds.get(name).find((each) => each.chainId === chainId)
      if (feed) await place(feed.address, feed.description, answerFor(dollars), 0)
    }
    await rig.owner('network.setNode', { chainId, rpcUrl: node.url }, proof)
    return { node, setSequencer: (value, since) => answer(sequencerFeeds[chainId], value, since) }
  }

  test('give no price while the sequencer of the feed’s network is down, or just back', async () => {
    const rig = await createRig()
    const { node, setSequencer } = await standIn(rig, base)
    node.calls.length = 0
    const both = await rig.wallet.prices.read([coinOf(base), coinOf(solana)])
    expect(Object.values(both).map((quote) => quote.usd)).toEqual([usd(2000), usd(100)])
    expect(node.calls).toEqual(['eth_call'])

    const sol = () => read(rig, coinOf(solana).id)
    await setSequencer(1n, 7200)
    expect(await sol()).toEqual({ problem: 'Base’s sequencer is down.' })
    await setSequencer(0n, 600)
    expect((await sol()).problem).toMatch(/came back less than 1 hour ago/)
  })

  test('give no price while the sequencer of the asset’s network is down', async () => {
    const rig = await createRig()
    const { arbitrum } = builtInNetworks
    await standIn(rig, base)
    const { setSequencer } = await standIn(rig, arbitrum)
    const { id: assetId } = coinOf(arbitrum)
    const { address } = rig.wallet.prices.feeds.feedOf(coinOf(base))
    await rig.owner('feed.set', { assetId, chainId: 8453, address, heartbeatSeconds: 1200 }, proof)
    expect((await read(rig, assetId)).usd).toBe(usd(2000))
    await setSequencer(1n, 7200)
    expect(await read(rig, assetId)).toEqual({ problem: 'Arbitrum’s sequencer is down.' })
  })
})

describe('the owner’s feed', () => {
  const proposal = (rest) => ({
    assetId: ETH,
    chainId: 31337,
    address: MARKET.ethUsdFeed,
    heartbeatSeconds: 3600,
    ...rest,
  })
  const complaint = async (rig, rest) =>
    (await refusal(rig.owner('feed.set', proposal(rest), proof))).message
  const tierAsked = async (command) => (await refusal(command)).details.tier

  test('is read without being saved, and needs the passkey tier to be set or removed', async () => {
    const rig = await createMarketRig()
    const address = await deployFeed(rig.chain, 'ETH / USD', 1)
    expect(await rig.owner('feed.read', proposal({ address }))).toMatchObject({
      description: 'ETH / USD',
      price: { usd: usd(1) },
    })
    expect(await tierAsked(rig.owner('feed.set', proposal({ address })))).toBe('biometric')
    expect(await tierAsked(rig.owner('feed.remove', { assetId: ETH }))).toBe('biometric')
    expect((await read(rig)).usd).toBe(usd(2000))

    await rig.owner('feed.remove', { assetId: ETH }, proof)
    expect(await read(rig)).toEqual({ problem: 'ETH has no price feed.', hasNoFeed: true })
    expect((await refusal(rig.owner('feed.remove', { assetId: ETH }, proof))).reason).toBe(
      'NOT_FOUND',
    )
  })

  test('must be a live feed in dollars', async () => {
    const rig = await createMarketRig()
    for (const address of [A, rig.chain.usdc])
      expect(await complaint(rig, { address })).toContain('is not a price feed on Local')
    expect(
      await complaint(rig, { address: await deployFeed(rig.chain, 'ETH / BTC', 1) }),
    ).toContain('“ETH / BTC”, which is not a price in USD')
    await makeStale(rig.chain)
    expect(await complaint(rig)).toMatch(/cannot price ETH\. .* is stale/)
    expect(await complaint(rig, { heartbeatSeconds: 30 * 86_400 })).toMatch(/from 1 to 172800/)
  })

  test('must be for a listed asset that has no other’s price', async () => {
    const rig = await createMarketRig()
    for (const assetId of ['ETH', '', tokenId(31337, A)])
      expect(await complaint(rig, { assetId })).toContain('is not a coin or a token that you added')
    expect(await complaint(rig, { assetId: tokenId(31337, MARKET.weth) })).toContain(
      'priced as ETH',
    )
  })

  test('on a test network cannot price real money', async () => {
    const rig = await createMarketRig()
    const coin = coinOf(builtInNetworks.base)
    expect(await complaint(rig, { assetId: coin.id })).toContain('cannot price real money')
  })

  test('is not believed if a restore leaves it on the other kind of money', async () => {
    const rig = await createMarketRig()
    const { prices, journal } = rig.wallet
    const coin = coinOf(builtInNetworks.base)
    await journal.commit(() => prices.feeds.save({ ...prices.feeds.own()[0], assetId: coin.id }))
    expect(prices.isPriced(coin)).toBe(false)
  })

  test('leaves with its token, and with its network only at the passkey tier', async () => {
    const rig = await createMarketRig()
    const { chainId } = rig.chain
    const own = () => rig.wallet.prices.feeds.own().map(({ symbol }) => symbol)
    const assetId = await addToken(rig, 'STETH')
    await nameFeed(rig, { assetId })
    await nameFeed(rig, { assetId: coinOf(builtInNetworks.sepolia).id })
    await rig.owner('token.remove', { chainId, address: assetOf(rig, assetId).contract })
    expect(own()).toEqual(['ETH', 'ETH'])
    expect(await tierAsked(rig.owner('network.remove', { chainId }))).toBe('biometric')
    await rig.owner('network.remove', { chainId }, proof)
    expect(own()).toEqual([])
  })

  test('comes back from a backup, which names it', async () => {
    const rig = await createMarketRig(inDollars())
    const file = new Blob([await writeBackup(rig.owner, () => {})])
    await reinstall(rig)
    const { fileId } = await openBackup(rig.owner, file, () => {})
    const { added } = await rig.owner('backup.restore', { fileId }, proof)
    const { names } = added.find(({ title }) => title === 'Price feeds')
    expect(names).toEqual([expect.stringContaining('ETH by ETH / USD')])
    expect((await read(rig)).usd).toBe(usd(2000))
  })
})
