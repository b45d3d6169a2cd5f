import { execFileSync } from 'node:child_process'
import { openConnection } from '@/bridge/link/connection'
import { pair } from '@/bridge/link/pair'
import { A } from './fixtures/payments'
import { approve, button, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

/** The native hosts that this test's own browser started. */
function hostsOfThisWorker() {
  const rows = execFileSync('ps', ['-Aww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
  const parents = new Map(rows.map(([id, parent]) => [Number(id), Number(parent)]))
  const isOurs = (id) => id === process.pid || (id > 1 && isOurs(parents.get(id)))
  return rows
    .filter((row) => /host\/host\.mjs/.test(row.join(' ')))
    .map(([id]) => Number(id))
    .filter(isOurs)
}

test('the owner pairs a program by its code, allows it an address and revokes it', async ({
  wallet,
  agent,
  bridge: { home },
  popup,
  usdc,
}) => {
  let code = ''
  const pairing = pair({ home, name: 'Desk helper', onCode: (shown) => (code = shown) })
  await expect(review(popup)).toContainText('Program “Desk helper” on this computer')
  await expect(review(popup)).toContainText(`${code.slice(0, 3)} ${code.slice(3)}`)
  await expect(review(popup).getByRole('radio')).toHaveCount(1)
  await approve(popup)
  const { token, address } = await pairing
  expect(address).toBe(agent.address.toLowerCase())
  const { request } = openConnection({ home, token })
  expect(await request(...usdc.authorization(A, 1))).toMatch(/^0x[0-9a-f]{130}$/)

  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/connections`)
  await button(page, 'Private addresses for Desk helper').click()
  await page.getByLabel('Allowed addresses').fill('localhost:4021/paid')
  await button(page, 'Save addresses').click()
  await expect(page.getByRole('alert')).toContainText('with no path')
  await page.getByLabel('Allowed addresses').fill(' LocalHost:4021, http://localhost:4021/\n')
  await button(page, 'Save addresses').click()
  await expect(page.getByText(/^May also reach/)).toHaveText('May also reach http://localhost:4021')

  await button(page, 'Revoke Desk helper').click()
  await expect(button(page, 'Revoke Desk helper')).toBeHidden()
  await expect(request('eth_accounts')).rejects.toMatchObject({ reason: 'NOT_CONNECTED' })
})

test('a program gets through again after its host is killed or the service worker is stopped', async ({
  wallet,
  agent,
  bridge,
}) => {
  const accounts = () => bridge.request('eth_accounts').catch(({ reason }) => reason)
  const hosts = hostsOfThisWorker()
  expect(hosts).toHaveLength(1)
  process.kill(hosts[0], 'SIGKILL')
  await expect.poll(hostsOfThisWorker).not.toContain(hosts[0])
  await expect.poll(accounts).toEqual([agent.address.toLowerCase()])

  const [restarted] = hostsOfThisWorker()
  await wallet.stopServiceWorker()
  await expect.poll(hostsOfThisWorker).not.toContain(restarted)
  // Opening a screen spares the test the wait for the alarm.
  await wallet.owner.view()
  await expect.poll(accounts).toEqual([agent.address.toLowerCase()])
})
