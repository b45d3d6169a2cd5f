import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { paidFetch } from '@/bridge/fetch'
import { exchange } from '@/bridge/fetch/http'
import { listen } from '@/sandbox/port'
import { policy, reasonOf, useChain } from '@/test/rig/rig'
import { demand, encoded } from './server'
import { startShopping } from './shop'

useChain()

test('the wallet is asked about a seller’s last terms before its 402, and anew if they changed', async () => {
  const { agent, bridge, terms, serve, settle } = await startShopping(
    policy({ maxAmountPerTx: '0.05' }),
  )
  const steps = []
  const wallet = {
    request(method, params) {
      if (method !== 'aesp_read') steps.push(method.slice('aesp_'.length))
      return agent.request(method, params)
    },
  }
  let amount = '20000'
  const { url } = await serve(async ({ payment }, response) => {
    steps.push(payment ? 200 : 402)
    if (!payment) return demand(response, terms({ amount }))
    response.setHeader('payment-response', encoded(await settle(payment))).end('goods')
  })
  async function buy() {
    steps.length = 0
    return (await paidFetch(wallet, { url }, bridge)).status
  }

  expect(await buy()).toBe('paid')
  expect(steps).toEqual(['getStatus', 402, 'getBalance', 'check', 'submit', 200])
  expect(await buy()).toBe('paid')
  expect(steps.slice(0, 4)).toEqual(['getStatus', 'getBalance', 'check', 402])
  amount = `1${'0'.repeat(15)}`
  expect(await reasonOf(buy())).toBe('INSUFFICIENT_FUNDS')
  expect(steps.slice(0, 6)).toEqual([
    'getStatus',
    'getBalance',
    'check',
    402,
    'getBalance',
    'check',
  ])
})

test('a connection is shared only within its pool, and never once its origin must be public', async () => {
  const server = createServer(({ socket }, response) => response.end(String(socket.remotePort)))
  const url = `http://localhost:${await listen(server)}`
  onTestFinished(() => server.close().closeAllConnections())
  async function portOf(pool, privateHosts = [url]) {
    const limits = { privateHosts, timeoutSeconds: 30, pool }
    const request = { url, method: 'GET', headers: {} }
    const { body } = await exchange(request, limits, AbortSignal.timeout(30_000))
    await new Promise(setImmediate)
    return String(body)
  }

  // On a slow machine an idle connection may close first.
  await expect.poll(async () => new Set([await portOf('one'), await portOf('one')]).size).toBe(1)
  expect(await portOf('one')).not.toBe(await portOf('other'))
  expect(await reasonOf(portOf('other', []))).toBe('PRIVATE_ADDRESS')
})
