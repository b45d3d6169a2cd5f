import { PASSWORD } from './fixtures/owner'
import { units } from './fixtures/payments'
import { expect, test, usdcPolicy } from './fixtures/test'

const PAYEE = '0x1111111111111111111111111111111111111111'

test('two agents pay at once, are told of a closed or locked wallet, and go on after a restart', async ({
  wallet,
  chain,
  agent,
  bridge,
}) => {
  const other = await wallet.owner.createAgent('Other', [usdcPolicy({ maxAmountPerTx: 5 })])
  await chain.fund(other.address, { usdc: '10', eth: '1' })
  const programs = [bridge, await bridge.pairAs(other.id, 'Script')]
  const theirOwn = [agent, other].map(({ address }) => [address.toLowerCase()])
  const pay = async ({ reins }) => (await reins('pay', PAYEE, '2')).code
  const accounts = () =>
    Promise.all(
      programs.map(({ request }) => request('eth_accounts').catch(({ reason }) => reason)),
    )

  expect(await Promise.all(programs.map(pay))).toEqual([0, 0])
  expect(await accounts()).toEqual(theirOwn)
  expect(await bridge.reins('doctor')).toMatchObject({ code: 0 })

  await wallet.context.close()
  expect(await pay(bridge)).toBe(8)
  await wallet.restartBrowser()
  await expect.poll(accounts).not.toContain('DISCONNECTED')
  expect(await pay(bridge)).toBe(6)

  await wallet.owner.call('wallet.unlock', { password: PASSWORD })
  expect(await accounts()).toEqual(theirOwn)
  expect((await bridge.reins('freeze')).code).toBe(0)
  expect(await Promise.all(programs.map(pay))).toEqual([5, 0])
  await expect.poll(() => chain.balanceOf(PAYEE)).toBe(units(6))
})
