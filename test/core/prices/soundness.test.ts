import { getAddress } from 'viem'
import { expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '@/lib/base/time/duration'
import { builtInNetwork } from '@/lib/chains/built-in'
import { builtInFeeds, sequencerFeeds } from '@/lib/core/prices/built-in'
import { baseOf } from '@/lib/core/prices/feed'
import { outageOf, quoteOf } from '@/lib/core/prices/soundness'

const NOW = 1_800_000_000_000
const feed = { heartbeat: HOUR, description: 'ETH / USD' }
const at = (rest) => ({
  network: { name: 'Base', blockTime: 2000 },
  chainTime: NOW,
  now: NOW,
  ...rest,
})
const onDemand = { name: 'Local' }

function quote({ age = MINUTE, answer = 2000_0000_0000n, ...facts } = {}, moment = {}) {
  const round = { answer, updatedAt: NOW - age }
  return quoteOf({ round, decimals: 8, description: 'ETH / USD', ...facts }, feed, at(moment))
}

test.each([
  [8, 2000_5000_0000n],
  [18, 20005n * 10n ** 17n],
  [20, 20005n * 10n ** 19n],
])('an answer of %i decimals is scaled', (decimals, answer) => {
  expect(quote({ decimals, answer })).toEqual({ usd: 20005n * 10n ** 17n, at: NOW - MINUTE })
})

test('an answer is good for its heartbeat and a margin, and no longer', () => {
  expect(quote({ age: 66 * MINUTE })).toHaveProperty('usd')
  expect(quote({ age: 66 * MINUTE + 1 }).problem).toBe(
    'The ETH / USD feed on Base is stale: it last answered 66 minutes ago, and should at least every hour.',
  )
})

test('a slow clock does not make an old answer fresh', () => {
  expect(quote({ age: DAY }, { now: NOW - DAY }).problem).toMatch(/stale/)
})

test('a chain that stands still does not keep an old answer fresh', () => {
  expect(quote({}, { network: onDemand, now: NOW + 30 * MINUTE })).toHaveProperty('usd')
  expect(quote({}, { network: onDemand, now: NOW + DAY }).problem).toMatch(/stale/)
})

test('a node that lags is not believed, however young its answer', () => {
  expect(quote({}, { now: NOW + 10 * MINUTE }).problem).toBe(
    'The node of Base is 10 minutes behind, or this computer’s clock is wrong.',
  )
})

test('an answer of zero or less is no price', () => {
  for (const answer of [0n, -1n]) expect(quote({ answer }).problem).toMatch(/zero or less/)
  expect(quote({ answer: 1n, decimals: 19 }).problem).toMatch(/zero or less/)
})

test('an answer from the future is no price', () => {
  expect(quote({ age: -HOUR }, { now: NOW + 2 * MINUTE }).problem).toMatch(/in the future/)
})

test('a feed that answers in part, or with an unfinished round, gives no price', () => {
  for (const facts of [{ round: undefined }, { decimals: undefined }, { age: NOW }])
    expect(quote(facts).problem).toBe('The ETH / USD feed on Base gave no answer.')
})

test('a feed that has come to price something else is not believed', () => {
  for (const description of ['BTC / USD', 'ETH / EUR', undefined])
    expect(quote({ description }).problem).toMatch(/another name/)
})

test.each([
  ['ETH / USD', 'ETH'],
  ['cbBTC/USD', 'cbBTC'],
  ['MATIC / USD', 'POL'],
  ['USDC / ETH', undefined],
  ['USDD / USDC Exchange Rate', undefined],
  ['ETH / USDT', undefined],
  ['L2 Sequencer Uptime Status Feed', undefined],
])('the feed “%s” prices %s in dollars', (description, base) => {
  expect(baseOf(description)).toBe(base)
})

const uptime = (answer, since) => outageOf({ answer, startedAt: NOW - since }, at())

test('a sequencer that is down is an outage', () => {
  expect(uptime(0n, DAY)).toBeUndefined()
  expect(uptime(1n, DAY)).toBe('Base’s sequencer is down.')
})

test('a sequencer is not trusted for an hour after it comes back', () => {
  expect(uptime(0n, HOUR)).toBe('Base’s sequencer came back less than 1 hour ago.')
  expect(uptime(0n, HOUR + 1)).toBeUndefined()
})

test('an uptime feed that says nothing does not say that all is well', () => {
  expect(uptime(0n, NOW)).toMatch(/does not say/)
  expect(outageOf(undefined, at())).toMatch(/does not say/)
})

test('every built-in feed has a checksummed address of its own, on a built-in network', () => {
  const feeds = [...builtInFeeds.values()].flat()
  const addresses = [...feeds.map(({ address }) => address), ...Object.values(sequencerFeeds)]
  expect(addresses.map((address) => getAddress(address))).toEqual(addresses)
  expect(new Set(addresses).size).toBe(addresses.length)
  for (const { chainId } of feeds) expect(builtInNetwork(chainId).family).toBe('evm')
})
