import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

/**
 * Stands between the wallet and the real chain. `faults[method]` answers in the node's place: with
 * `{ result }` or `{ error }`, or with 'down' for a broken connection. Undefined passes the call on.
 */
export async function startProxy(rpcUrl) {
  const proxy = { calls: [], faults: {} }
  const forward = async (call) =>
    (
      await fetch(rpcUrl, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(call),
      })
    ).json()
  const server = createServer(async (request, response) => {
    const call = JSON.parse(await text(request))
    proxy.calls.push(call.method)
    const fault = await (proxy.faults[call.method] ?? proxy.faults.any)?.(call, () => forward(call))
    if (fault === 'down') return response.destroy()
    const answer = fault ? { jsonrpc: '2.0', id: call.id, ...fault } : await forward(call)
    response.setHeader('content-type', 'application/json').end(JSON.stringify(answer))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return Object.assign(proxy, {
    url: `http://127.0.0.1:${server.address().port}/secret-api-key`,
    stop() {
      server.closeAllConnections()
      server.close()
    },
  })
}
