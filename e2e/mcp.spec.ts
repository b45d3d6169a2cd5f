import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { connectAssistant, httpTransports } from '@/test/rig/mcp'
import { A, units } from './fixtures/payments'
import { approve, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('an assistant pays on all three transports, and a web page cannot', async ({
  wallet,
  chain,
  bridge,
  popup,
  serve,
}) => {
  const { command, args, env } = bridge.mcp
  const stdio = await connectAssistant(
    new StdioClientTransport({ command, env, args: [...args, '--wait', '0.2'] }),
  )
  const server = spawn(command, [...args, '--port', '0', '--json'], { env })
  try {
    const payment = { to: A, amount: '150', reason: 'Market report', idempotencyKey: 'report' }
    const { status, requestId } = await stdio.call('reins_pay', payment)
    expect(status).toBe('pending')
    await expect(review(popup)).toContainText('Market report')
    await wallet.stopServiceWorker()
    await approve(popup)
    await expect
      .poll(() => stdio.call('reins_status', { requestId }))
      .toMatchObject({ status: 'confirmed', hash: expect.stringMatching(/^0x[0-9a-f]{64}$/) })
    expect(stdio.errors).toEqual([])

    const [line] = await once(createInterface(server.stdout), 'line')
    const { token, ...urls } = JSON.parse(line)
    for (const transport of Object.values(httpTransports)) {
      const { call, close } = await connectAssistant(transport(urls, token))
      expect(await call('reins_pay', payment)).toMatchObject({ requestId, status: 'confirmed' })
      expect(await call('reins_pay', { to: A, amount: '1' })).toMatchObject({ isError: false })
      await close()
    }
    await expect.poll(() => chain.balanceOf(A)).toBe(units(152))

    // Even with the token: the request that carries it dies at the preflight, and the rest get 403.
    const page = await wallet.context.newPage()
    await page.goto(await serve())
    const outcome = await page.evaluate(
      ([url, token]) =>
        fetch(url, { method: 'POST', headers: { authorization: `Bearer ${token}` } }).then(
          () => 'answered',
          () => 'blocked',
        ),
      [urls.url, token],
    )
    expect(outcome).toBe('blocked')
    for (const [url, method] of [
      [urls.url, 'POST'],
      [urls.sseUrl, 'GET'],
    ]) {
      const [response] = await Promise.all([
        page.waitForResponse(url),
        page.evaluate(
          ([url, method]) => void fetch(url, { method, mode: 'no-cors' }).catch(() => {}),
          [url, method],
        ),
      ])
      expect(response.status()).toBe(403)
    }
  } finally {
    server.kill()
    await stdio.close()
  }
})
