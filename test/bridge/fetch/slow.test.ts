// @module-tag extended
import { readFile, truncate } from 'node:fs/promises'
import { createGzip } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { resumeFetch } from '@/bridge/fetch'
import { MAX_RESPONSE_BYTES } from '@/bridge/fetch/http'
import { digest } from '@/bridge/fetch/notes'
import { openRecord } from '@/bridge/fetch/record'
import { silenceAllowedBy } from '@/bridge/fetch/send'
import { serveHttp } from '@/bridge/mcp/http'
import { createServer } from '@/bridge/mcp/server'
import { connectAssistant, httpTransports } from '@/test/rig/mcp'
import { A, policy, useChain } from '@/test/rig/rig'
import { demand, encoded } from './server'
import { startShopping } from './shop'

useChain()

const EVENTS = { 'content-type': 'text/event-stream' }

/** A seller that settles at once. `paid()` gives the response that it has yet to write. */
async function start(conditions?) {
  const shop = await startShopping(policy(conditions))
  const open = []
  const server = await shop.serve(async ({ payment }, response) => {
    if (!payment) return demand(response, shop.terms())
    open.push(response.setHeader('payment-response', encoded(await shop.settle(payment))))
  })
  async function paid() {
    await expect.poll(() => open.length).toBe(1)
    return open.pop()
  }
  return { ...shop, server, url: server.url, paid }
}

async function assistantOf({ agent: wallet, bridge: { home } }) {
  const setup = { wallet, home, waitSeconds: 0, workingSeconds: 1 }
  const server = await serveHttp({ port: 0, token: 't', createServer: () => createServer(setup) })
  onTestFinished(server.close)
  const { call, close } = await connectAssistant(httpTransports['Streamable HTTP'](server, 't'))
  onTestFinished(close)
  /** On a busy machine a call may not get as far as the seller in its one second. */
  return async (name, args) => {
    let answer
    do answer = await call(name, args)
    while (answer.error?.reason === 'STILL_RUNNING')
    return answer
  }
}

test('a paid server is given the time that it states, within bounds', () => {
  const allowed = [1, 60, 300, 86_400].map((maxTimeoutSeconds) =>
    silenceAllowedBy({ maxTimeoutSeconds }),
  )
  expect(allowed).toEqual([300, 300, 330, 1800])
})

test('an assistant is answered in time, sees a stream so far, and collects it by reins_status', async () => {
  const shop = await start()
  const call = await assistantOf(shop)
  const order = { url: shop.url, idempotencyKey: 'slow' }
  const { requestId, ...first } = await call('reins_fetch', order)
  expect(first).toMatchObject({ status: 'unknown', delivering: true, isError: false })
  const response = await shop.paid()
  expect(await call('reins_fetch', order)).toMatchObject({ requestId, delivering: true })

  const gzip = createGzip()
  gzip.pipe(response.writeHead(200, { ...EVENTS, 'content-encoding': 'gzip', 'set-cookie': 'a=b' }))
  gzip.write('data: one\n\n')
  gzip.flush()
  await expect
    .poll(() => call('reins_status', { requestId }))
    .toMatchObject({
      delivering: true,
      notice: expect.stringContaining('UNTRUSTED'),
      response: { body: 'data: one\n\n', incomplete: true },
    })

  gzip.end('data: two\n\n')
  const whole = await call('reins_status', { requestId })
  expect(whole).toMatchObject({ status: 'paid', response: { body: 'data: one\n\ndata: two\n\n' } })
  expect(whole.response.headers['set-cookie']).toBe('a=b')
  expect([whole.delivering, whole.response.incomplete]).toEqual([undefined, undefined])
  expect((await call('reins_status', { requestId })).response.body).toBe(whole.response.body)
  expect([shop.server.payments().length, await shop.rig.chain.balanceOf(A)]).toEqual([1, 20_000n])
})

test('a reviewed purchase from a slow server can be collected by another process', async () => {
  const { rig, url, buy, resume, reins, paid, server } = await start({ maxAmountPerTx: '0.01' })
  const { requestId } = await buy({ url })
  await rig.approveNext()
  expect(await resume(requestId, { answerBy: 0 })).toMatchObject({ delivering: true })
  const response = await paid()
  const { output, ended } = reins.start('status', requestId)
  await expect.poll(() => output.stderr, { timeout: 50_000 }).toContain('still at work')
  response.end('goods')
  expect(await ended).toMatchObject({ code: 0, stdout: 'goods' })
  expect(server.payments()).toHaveLength(1)
})

test('the command prints an event stream as it comes, and fails if it breaks off', async () => {
  const { url, reins, paid } = await start()
  for (const [end, code] of [
    ['end', 0],
    ['destroy', 1],
  ]) {
    const { output, ended } = reins.start('fetch', url)
    const response = await paid()
    response.writeHead(200, EVENTS).write('data: one\n\n')
    await expect.poll(() => output.stdout).toBe('data: one\n\n')
    response[end]()
    expect(await ended).toMatchObject({ code, stdout: 'data: one\n\n' })
  }
})

test('what came of a response that broke off, or was too large, is kept', async () => {
  const { url, buy, resume, paid } = await start()
  const answerBy = 0
  const { requestId } = await buy({ url }, { answerBy })
  const response = await paid()
  response.write(Buffer.from('café ☕').subarray(0, -1))
  await expect
    .poll(async () => (await resume(requestId, { answerBy })).response?.body)
    .toBe('café ')
  response.destroy()
  expect(await resume(requestId)).toMatchObject({
    status: 'paid',
    message: expect.stringContaining('Only the start'),
    response: { body: 'café ', incomplete: true },
  })

  const buying = buy({ url })
  ;(await paid()).end('x'.repeat(MAX_RESPONSE_BYTES + 1))
  const { status, message, response: large } = await buying
  expect([status, large.incomplete, large.body.length]).toEqual(['paid', true, MAX_RESPONSE_BYTES])
  expect(message).toContain('limit of 10 MB')
})

test('nobody waits for a process that stopped in the middle of a delivery', async () => {
  const { agent, bridge, url, buy, paid } = await start()
  const order = { url, idempotencyKey: 'killed' }
  const buying = buy(order)
  ;(await paid()).end()
  const { requestId } = await buying
  const { address } = await agent.request('aesp_getStatus')
  const record = openRecord(bridge.home, digest('key', address, 'killed'))
  await truncate(record.path, (await readFile(record.path)).indexOf('"result-1"'))
  await record.touch(new Date(0))
  const { message } = await resumeFetch(agent, requestId, bridge)
  expect(message).toMatch(/Reins stopped before|no good response came/)
})
