/** The limits that docs/reference states for what reaches the bridge. */
import { gzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { serveRpc } from '@/bridge/rpc/server'
import { assistantIn } from '@/test/bridge/fetch/assistant'
import { demand } from '@/test/bridge/fetch/server'
import { startShopping } from '@/test/bridge/fetch/shop'
import { blocking, policy, useChain } from '@/test/rig/rig'
import { expectLimit, nested, refusalOf } from './limit'

useChain()

const spaces = (length) => Buffer.alloc(length, ' ')
const sizeIn = ({ url }) => Number(url.slice(1))

test.each([
  ['as it is', (response, size) => response.end(spaces(size))],
  [
    'compressed',
    (response, size) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync(spaces(size), { level: 1 })),
  ],
])('a response, sent %s', async (_, send) => {
  const { serve, buy } = await startShopping(policy())
  const { url } = await serve((request, response) => send(response, sizeIn(request)))
  await expectLimit({ most: 1e7, named: /10 MB/, far: 1e8 }, (size) =>
    buy({ url: `${url}/${size}` }),
  )
})

test('redirects', async () => {
  const { serve, buy } = await startShopping(policy())
  const { url } = await serve((request, response) =>
    sizeIn(request)
      ? response.writeHead(302, { location: `/${sizeIn(request) - 1}` }).end()
      : response.end('goods'),
  )
  await expectLimit({ most: 5, named: /redirect/ }, (size) => buy({ url: `${url}/${size}` }))
})

test('a seller’s very many offers', async () => {
  const { serve, buy, terms } = await startShopping(blocking({ maxAmountPerTx: 0 }))
  const offers = Array.from({ length: 300 }, (_, index) => terms({ amount: String(index + 1) }))
  const { url } = await serve((_, response) => demand(response, ...offers))
  expect(await refusalOf(() => buy({ url }))).toMatch(/over the limit/)
})

test.each([
  [
    'a request’s body',
    1e6,
    /1 MB/,
    (url, size) => ['reins_fetch', { url, method: 'POST', body: 'x'.repeat(size) }],
  ],
  [
    'a batch of fetches',
    100,
    /100/,
    (url, size) => ['reins_fetch_batch', { requests: Array(size).fill({ url }), maxTotal: '1' }],
  ],
  [
    'arguments that are JSON in a string',
    8,
    /nested/,
    (url, size) => ['reins_fetch', { url, headers: nested(size) }],
  ],
])('%s, by MCP', async (_, most, named, callOf) => {
  const shop = await startShopping(policy())
  const { url } = await shop.serve((_, response) => response.end('goods'))
  const { call } = await assistantIn(shop)
  await expectLimit({ most, named }, (size) => call(...callOf(url, size)))
})

test.each([
  [
    'calls in a batch',
    1000,
    /1 to 1000 calls/,
    (size) => `[${Array(size).fill('{"id":1,"method":"eth_chainId"}')}]`,
  ],
  ['size', 2 ** 20, /1 MB/, (size) => '{"id":1,"method":"eth_chainId"}'.padEnd(size)],
  [
    'nesting',
    64,
    /64 deep/,
    (size) => `{"id":1,"method":"eth_chainId","params":${nested(size - 1)}}`,
  ],
])('`reins rpc`: %s', async (_, most, named, bodyOf) => {
  const { agent, bridge } = await startShopping(policy())
  const server = await serveRpc({ connection: agent, home: bridge.home, port: 0, token: 't' })
  onTestFinished(server.close)
  const headers = { authorization: 'Bearer t', 'content-type': 'application/json' }
  await expectLimit({ most, named, far: 3 * most }, async (size) => {
    const response = await fetch(server.url, { method: 'POST', headers, body: bodyOf(size) })
    return response.json()
  })
})
