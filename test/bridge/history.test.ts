import { expect, test } from 'vitest'
import { savePairing } from '@/bridge/pairings'
import { startBridge } from '@/test/rig/bridge'
import { commandIn } from '@/test/rig/command'
import { A, B, createRig, policy, useChain } from '@/test/rig/rig'

useChain()

test('reins history gives the caller’s own movements, as CSV or JSON', async () => {
  const rig = await createRig(policy({ maxAmountPerDay: 100 }))
  const other = await rig.addAgent(
    'Secret',
    [policy({ maxAmountPerDay: 100 })],
    'https://b.example',
  )
  const bridge = await startBridge(rig)
  const { name, token, agentId, label, address } = await bridge.pair()
  await savePairing(bridge.home, { name, token, agentId, label, address })
  const reins = commandIn(bridge.home)
  const { requestId, hash } = await rig.page.request('aesp_pay', [
    { to: A, amount: '5', reason: '=1+1' },
  ])
  await other.pay(B, 9)
  await other.pay(address, 2)
  await rig.browser.advance(20_000)

  const json = await reins.json('history')
  expect(json.exit).toBe(0)
  expect(JSON.stringify(json)).not.toMatch(new RegExp(`Secret|${B}`))
  expect(json.movements).toContainEqual(
    expect.objectContaining({ kind: 'payment', amount: '-5', requestId, hash, reason: '=1+1' }),
  )
  expect(json.balances).toContainEqual(
    expect.objectContaining({ symbol: 'USDC', opening: '0', closing: '9997', standing: 'matches' }),
  )
  const { stdout } = await reins.run('history')
  expect(stdout.split('\r\n')).toHaveLength(json.movements.length + 2)
  expect(stdout).toContain(`"${requestId}",,"'=1+1",,-5\r\n`)

  expect((await reins.json('history', '--to', '2001-01-01')).movements).toEqual([])
  expect((await reins.json('history', '--agent', other.agentId)).error.reason).toBe('NOT_CONNECTED')
  expect((await reins.json('history', '--from', '2027-02-30')).error.message).toContain(
    'must be a date',
  )
}, 60_000)
