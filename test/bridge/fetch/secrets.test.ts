import { mkdir, readdir, readFile, rm, utimes, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { createRequest } from '@/bridge/client/request'
import { eraseEnded, heldRequests, watchHeld } from '@/bridge/fetch/held'
import { digest, recordsFolder } from '@/bridge/fetch/notes'
import { openRecord, pointerKey } from '@/bridge/fetch/record'
import { redact, unredact } from '@/bridge/fetch/redact'
import { readOrder } from '@/bridge/fetch/request'
import { encodeJson } from '@/lib/base/text/json'
import { policy, useChain } from '@/test/rig/rig'
import { encoded } from './server'
import { startShopping } from './shop'

useChain()

const CHEAP = '1000'
const DEAR = '20000'

/** Its seller quotes the request's URL in its terms, as the official one does, and in its answers. */
async function start() {
  const shop = await startShopping(policy({ maxAmountPerTx: '0.01' }))
  const server = await shop.serve(async ({ url, payment }, response) => {
    const { pathname, search } = new URL(url, server.url)
    if (pathname === '/moved')
      return response.writeHead(307, { location: '/dear?sig=SECRET-redirect#SECRET' }).end()
    const accepts = [shop.terms({ amount: pathname === '/dear' ? DEAR : CHEAP })]
    const required = { x402Version: 2, resource: { url }, accepts }
    if (!payment || pathname === '/fails')
      return response
        .writeHead(402, { 'payment-required': encoded(required) })
        .end(JSON.stringify(required))
    await shop.settle(payment)
    response.writeHead(200, { 'set-cookie': 'id=SECRET-session', link: `</next${search}>` })
    response.end(`goods, and more at /next${search}`)
  })
  const order = (path, more = {}) => ({
    url: `${server.url}${path}?api_key=SECRET-query#SECRET`,
    headers: { Authorization: 'Bearer SECRET-header', 'X-Odd': 'SECRET-odd' },
    body: 'SECRET-body',
    ...more,
  })

  /** The files that hold a secret, in clear or in base64. */
  async function leaks() {
    const folder = join(shop.bridge.home, 'fetches')
    const found = []
    for (const name of await readdir(folder, { recursive: true })) {
      const text = await readFile(join(folder, name), 'utf8').catch(() => '')
      const decoded = text.match(/[\w+/]{12,}/g)?.map((run) => Buffer.from(run, 'base64'))
      if (`${text} ${decoded}`.includes('SECRET')) found.push(name)
    }
    return found
  }
  return { ...shop, server, order, leaks }
}

test('a purchase that needs no review leaves no secret, whatever comes of it', async () => {
  const { rig, server, buy, resume, order, leaks } = await start()
  await buy(order('/'))
  const keyed = order('/', { idempotencyKey: 'kept' })
  const { response, requestId } = await buy(keyed)
  expect(response.body).toBe('goods, and more at /next?api_key=SECRET-query')
  const failing = order('/fails', { idempotencyKey: 'fails' })
  expect([(await buy(failing)).status, (await buy(failing)).status]).toEqual(['unknown', 'unknown'])
  expect(server.seen.at(-1)).toMatchObject({ payment: {}, headers: { 'x-odd': 'SECRET-odd' } })
  expect(await leaks()).toEqual([])

  expect((await buy(keyed)).response).toMatchObject({
    body: response.body,
    headers: { link: response.headers.link },
  })
  expect((await resume(requestId)).response.body).toMatch(/api_key=\[api_key \d redacted\]$/)
  const activity = await rig.activity()
  expect(activity.map(({ said }) => said.resource)).toContain(`${server.url}/fails`)
  expect(encodeJson(activity)).not.toContain('SECRET')
})

test('a purchase leaves one file if it has a key, and none if it has not', async () => {
  const { bridge, buy, order } = await start()
  const entries = () => readdir(bridge.home, { recursive: true })
  // The first of a day also makes what they all share.
  await buy(order('/'))
  await buy(order('/'))
  const before = await entries()
  expect((await buy(order('/'))).status).toBe('paid')
  expect(await entries()).toEqual(before)
  expect((await buy(order('/', { idempotencyKey: 'kept' }))).status).toBe('paid')
  expect(await entries()).toHaveLength(before.length + 1)
})

test('a request is held while it waits for the owner, and erased however that ends', async () => {
  const { rig, agent, bridge, server, buy, resume, order, leaks, reins } = await start()
  const reject = async () => rig.owner('review.reject', { reviewId: (await rig.reviews())[0].id })
  const endings = {
    async approved(requestId) {
      await rig.approveNext()
      expect((await resume(requestId)).status).toBe('paid')
      expect(server.seen.at(-1)).toMatchObject({
        url: '/dear?sig=SECRET-redirect',
        headers: { authorization: 'Bearer SECRET-header' },
        body: Buffer.from('SECRET-body'),
      })
    },
    rejected: (requestId) => reject().then(() => resume(requestId)),
    'rejected, and never asked about': () => reject().then(() => buy({ url: server.url })),
    'cancelled by the command': (requestId) => reins.run('cancel', requestId),
    'cancelled by the library': (requestId) =>
      createRequest(agent, bridge.home)('aesp_cancelRequest', [{ requestId }]),
    async 'rejected while a server idles'() {
      await reject()
      vi.useFakeTimers({ toFake: ['setTimeout'] })
      watchHeld({ request: agent.request }, bridge.home)
      vi.runOnlyPendingTimers()
      vi.useRealTimers()
      await expect.poll(leaks).toEqual([])
    },
    async 'left for hours'(requestId) {
      const { folder } = heldRequests(bridge.home)
      for (const name of await readdir(folder)) await utimes(join(folder, name), 0, 0)
      await bridge.restart()
      await expect.poll(leaks).toEqual([])
      expect((await resume(requestId)).status).toBe('pending')
      await reject()
    },
    'approved, and never collected': async () => {
      await rig.approveNext()
      await rig.travel(400)
      await reins.run('status')
    },
  }
  for (const [name, end] of Object.entries(endings)) {
    const { status, requestId } = await buy(order('/moved'))
    expect([status, (await leaks()).length], name).toEqual(['pending', 1])
    expect(encodeJson(await rig.reviews())).not.toContain('SECRET')
    await end(requestId)
    expect(await leaks(), name).toEqual([])
    await rig.reviews(0)
  }
})

test.for(['by the daily sweep', 'as it is asked for'])(
  'what version 0.2 left is cleaned %s, and still gives its goods and finishes its reviews',
  async (when) => {
    const { rig, agent, bridge, buy, resume, order, leaks, reins } = await start()
    const { address } = await agent.request('aesp_getStatus')
    const orders = [
      order('/', { idempotencyKey: 'done' }),
      order('/dear', { idempotencyKey: 'waits' }),
    ]
    const results = []
    for (const each of orders) results.push(await buy(each))
    const folders = {}
    for (const [index, each] of orders.entries()) {
      const record = openRecord(bridge.home, digest('key', address, each.idempotencyKey))
      const { resource: _, validSeconds: __, offer, ...plan } = await record.read('plan')
      const request = readOrder(each).http
      const echo = { resource: { url: request.url }, accepted: offer.terms }
      const { requestId } = results[index]
      folders[pointerKey(requestId)] = { owner: record.id }
      folders[record.id] = {
        plan: { ...plan, request, offer: { ...offer, version: 2, echo } },
        draft: await record.read('draft'),
        payment: requestId,
        ...(index === 0 && { 'attempt-1': Date.now(), 'result-1': results[0] }),
        [crypto.randomUUID()]: request,
      }
    }
    const root = recordsFolder(bridge.home)
    await rm(root, { recursive: true })
    for (const [id, notes] of Object.entries(folders)) {
      await mkdir(join(root, id), { recursive: true })
      for (const [name, note] of Object.entries(notes))
        await writeFile(join(root, id, name), JSON.stringify(note))
    }
    expect(await leaks()).toHaveLength(5)

    if (when === 'by the daily sweep') {
      await reins.run('status')
      expect(await leaks()).toEqual([expect.stringMatching(/^held/)])
    } else await mkdir(join(root, `tidied-${Math.floor(Date.now() / 86_400_000)}`))
    expect((await buy(orders[0])).response.body).toBe(results[0].response.body)
    await rig.approveNext()
    expect((await resume(results[1].requestId)).status).toBe('paid')
    expect(await leaks()).toEqual([])
  },
)

test('only credentials are masked, in every spelling, and a binary body keeps its other bytes', () => {
  const request = {
    url: 'https://shop.example/?q=elephants&apiKey=abc%2Bdef%2Fghi&token=ETH',
    headers: { cookie: 'a=first-cookie; b=second-cookie', 'x-model': 'large-model' },
  }
  const text = 'elephants ETH large-model abc+def/ghi abc%2Bdef%2Fghi second-cookie'
  const body = Buffer.concat([Buffer.from([0, 255]), Buffer.from(text)]).toString('base64')
  const response = {
    url: 'https://shop.example/',
    status: 200,
    headers: {},
    body,
    bodyEncoding: 'base64',
  }
  const result = { status: 'paid', message: text, response }
  const kept = redact(result, request)
  expect(kept.message).toMatch(/^elephants ETH large-model( \[\w+ \d redacted\]){3}$/)
  expect(atob(kept.response.body)).toBe(`\0\xff${kept.message}`)
  expect(unredact(kept, request)).toEqual(result)
})

test.for(['reset', 'setup', 'payment'])(
  'a request stays held while the owner has its %s',
  async (step) => {
    const { agent, bridge, buy, order, leaks } = await start()
    const { requestId } = await buy(order('/dear'))
    const [id] = await heldRequests(bridge.home).ids()
    const record = openRecord(bridge.home, id)
    await record.remove()
    await record.write(step, requestId)
    expect([await eraseEnded(agent, bridge.home), (await leaks()).length]).toEqual([true, 1])
  },
)
