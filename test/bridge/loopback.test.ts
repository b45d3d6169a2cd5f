import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { MAX_BODY_BYTES, sendJson, serveLoopback } from '@/bridge/http/loopback'

const token = 'the-token'
const authorization = `Bearer ${token}`

async function start(handle = vi.fn(({ response, body }) => sendJson(response, 200, body))) {
  const server = await serveLoopback({ port: 0, token, handle })
  onTestFinished(server.close)
  // `fetch` would not send a Host of our choosing.
  const send = (headers, body = '{}', method = 'POST') =>
    new Promise((resolve, reject) =>
      request(server.url, { method, headers }, async (response) => {
        const { statusCode: status, headers } = response
        resolve({ status, headers, body: JSON.parse(await text(response)) })
      })
        .on('error', reject)
        .end(body),
    )
  return { ...server, handle, send }
}

test('only a local program with the token gets through', async () => {
  const { url, handle, send } = await start()
  const { port, hostname } = new URL(url)
  expect(hostname).toBe('127.0.0.1')
  for (const [status, headers] of [
    [401, {}],
    [401, { authorization: 'Bearer another' }],
    [401, { authorization: token }],
    [403, { authorization, origin: 'https://site.example' }],
    [403, { authorization, origin: 'null' }],
    [403, { authorization, origin: url }],
    [403, { authorization, 'sec-fetch-site': 'cross-site' }],
    [403, { authorization, host: `site.example:${port}` }],
    [403, { authorization, host: `localhost.site.example:${port}` }],
  ])
    expect((await send(headers)).status, JSON.stringify(headers)).toBe(status)
  const preflight = await send({ origin: 'https://site.example' }, '', 'OPTIONS')
  expect(preflight.headers).not.toHaveProperty('access-control-allow-origin')
  expect(handle).not.toHaveBeenCalled()

  const headers = { authorization: `bearer ${token}`, host: `LOCALHOST:${port}` }
  expect(await send(headers, '\uFEFF{"a":1}')).toMatchObject({ status: 200, body: { a: 1 } })
})

test('a body that is too large or not JSON is refused, and the server goes on', async () => {
  const { handle, send } = await start()
  const large = JSON.stringify('x'.repeat(MAX_BODY_BYTES))
  expect((await send({ authorization }, large)).status).toBe(413)
  expect((await send({ authorization, 'transfer-encoding': 'chunked' }, large)).status).toBe(413)
  expect((await send({ authorization }, '{')).body.error.code).toBe(-32700)
  expect(handle).not.toHaveBeenCalled()
  expect((await send({ authorization })).status).toBe(200)
})

test('a handler’s failure gives nothing away, and a port in use is named', async () => {
  const { url, send } = await start(() => Promise.reject(new Error('secret')))
  const { status, body } = await send({ authorization })
  expect([status, body.error.message]).toEqual([500, 'The bridge failed.'])
  const port = Number(new URL(url).port)
  await expect(serveLoopback({ port, token, handle() {} })).rejects.toThrow(`${port} is in use`)
})

test('an idle connection is left for the client to close, so no request meets one that is closing', async () => {
  const { send } = await start()
  const { headers } = await send({ authorization })
  expect(headers.connection).toBe('keep-alive')
  expect(headers['keep-alive']).toBeUndefined()
})
