import { rm } from 'node:fs/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { connect } from '@/bridge/client'
import { recordsFolder } from '@/bridge/fetch/notes'
import { serveHttp } from '@/bridge/mcp/http'
import { createServer } from '@/bridge/mcp/server'
import { savePairing } from '@/bridge/pairings'
import { HOUR } from '@/lib/base/time/duration'
import { MERCHANT, startPaidServer } from '@/sandbox/paid-server'
import { startBridge } from '@/test/rig/bridge'
import { commandIn } from '@/test/rig/command'
import { connectAssistant, httpTransports } from '@/test/rig/mcp'
import { usdc } from '@/test/rig/requests'
import { A, createRig, policy, proof, useChain } from '@/test/rig/rig'

useChain()

const invoice = { to: A, amount: '2', reason: 'Invoice 42' }

async function start(maxAmountPerTx = '5') {
  const rig = await createRig(policy({ maxAmountPerTx }))
  const { home, pair } = await startBridge(rig)
  const wallet = await pair()
  /** Each has a server of its own. */
  async function chat(waitSeconds = 0.05) {
    const setup = { wallet, home, waitSeconds }
    const server = await serveHttp({ port: 0, token: 't', createServer: () => createServer(setup) })
    onTestFinished(server.close)
    const { call, close } = await connectAssistant(httpTransports['Streamable HTTP'](server, 't'))
    onTestFinished(close)
    return call
  }
  return { rig, home, wallet, chat }
}

test('two chats pay one invoice once, and a second time only when told to', async () => {
  const { rig, chat } = await start()
  const [one, two] = [await chat(), await chat()]
  const results = await Promise.all([one('reins_pay', invoice), two('reins_pay', invoice)])
  expect(results.filter(({ duplicate }) => duplicate)).toHaveLength(1)
  expect(results[0].hash).toBe(results[1].hash)
  expect(await two('reins_check', invoice)).toMatchObject({ decision: 'deny', rule: 'duplicate' })

  const { idempotencyKey, hash } = await two('reins_pay', { ...invoice, again: true })
  expect(await rig.chain.balanceOf(A)).toBe(usdc(4))
  expect(await one('reins_history', { search: 'invoice', since: '1d', limit: 1 })).toMatchObject({
    totals: [{ paid: '4', count: 2 }],
    payments: [{ idempotencyKey, hash }],
  })
})

test('a duplicate does not wait on the first request, so it cannot withdraw it', async () => {
  const { rig, chat } = await start('1')
  const { requestId } = await (await chat())('reins_pay', invoice)
  const onprogress = vi.fn()
  const repeat = await (await chat(5))('reins_pay', invoice, { onprogress })
  expect(repeat).toMatchObject({ duplicate: true, status: 'pending', requestId })
  expect(onprogress).not.toHaveBeenCalled()
  await rig.reviews(1)
})

test('the command and the library pay twice unless told not to, and list what they paid', async () => {
  const { rig, home, wallet } = await start()
  const { name, token, agentId, label, address } = wallet
  await savePairing(home, { name, token, agentId, label, address })
  const reins = await connect({ home, token })
  onTestFinished(reins.close)
  const command = commandIn(home)
  const pay = ['pay', A, '2', '--reason', 'Invoice 42']

  await reins.pay(invoice)
  const { hash } = await command.json(...pay)
  expect(await reins.pay({ ...invoice, again: false })).toMatchObject({ duplicate: true, hash })
  expect((await command.run(...pay, '--no-again')).stdout).toContain('NOT PAID AGAIN')
  expect(await rig.chain.balanceOf(A)).toBe(usdc(4))

  expect((await reins.history({ since: '1d' })).totals).toMatchObject([{ paid: '4', count: 2 }])
  const { stdout } = await command.run('payments', '--search', 'invoice 42', '--limit', '1')
  expect(stdout).toMatch(/2 USDC .* Invoice 42\n.*Paid 4 USDC on Local in 2 payments.*--before p/s)
}, 60_000)

test('a fetch under a used key says so, and one whose review ran out can be asked again', async () => {
  const { rig, home, chat } = await start('0.001')
  const { url, stop } = await startPaidServer(rig.chain)
  onTestFinished(stop)
  const { id: siteId } = rig.view.sites.find(({ origin }) => origin === 'bridge:Assistant')
  await rig.owner('site.setPrivateHosts', { siteId, privateHosts: [new URL(url).origin] }, proof)
  const call = await chat()
  const buy = (idempotencyKey) => call('reins_fetch', { url, reason: 'Prices', idempotencyKey })

  const { requestId } = await buy('first')
  await rig.approveNext()
  expect(await call('reins_status', { requestId })).not.toHaveProperty('replay')
  const replay = await buy('first')
  expect(replay).toMatchObject({ status: 'paid', replay: true, requestId })
  expect(replay.message).toContain(`already used on ${replay.requestedAt}, for "Prices"`)
  expect((await call('reins_history', { search: url })).payments).toMatchObject([
    { amount: '0.01', to: MERCHANT, resource: url, idempotencyKey: 'first', requestId },
  ])

  await rm(recordsFolder(home), { recursive: true })
  expect((await buy('first')).error.message).toMatch(/already used on 2.*Nothing new was paid/)
  expect(await rig.chain.balanceOf(MERCHANT)).toBe(10_000n)

  await buy('second')
  await rig.browser.advance(HOUR)
  await rig.reviews(0)
  // The bridge dates its offers by the real clock.
  rig.browser.offset -= HOUR
  expect(await buy('second')).toMatchObject({
    status: 'expired',
    message: expect.stringContaining('needs a new key'),
  })
  expect((await buy('third')).status).toBe('pending')
})
