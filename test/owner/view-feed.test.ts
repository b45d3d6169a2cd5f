import { IDBDatabase } from 'fake-indexeddb'
import { expect, onTestFinished, test, vi } from 'vitest'
import { viewAfter } from '@/lib/api/owner/channel'
import { decodeJson, encodeJson } from '@/lib/base/text/json'
import { walletView } from '@/lib/owner/wallet-view'
import { countReads } from '@/test/rig/disk'
import { usdc } from '@/test/rig/requests'
import { A, createRig, policy, proof, reasonOf, useChain } from '@/test/rig/rig'

useChain()

const daily = (maxAmountPerDay) => policy({ maxAmountPerDay })

/** A screen that gets its messages as text, as over a port. */
async function openScreen(rig) {
  const screen = { view: undefined, texts: [] }
  const { close } = rig.openScreen((message) => {
    screen.texts.push(encodeJson(message))
    screen.view = viewAfter(screen.view, decodeJson(screen.texts.at(-1)))
  })
  onTestFinished(close)
  await vi.waitFor(() => expect(screen.view).toBeDefined(), 10_000)
  return screen
}

const usedBy = ({ view }, index) => view.agents[index].budgets[0].windows[0].used
const shows = (screen, amount, index = 0) =>
  expect.poll(() => usedBy(screen, index)).toBe(usdc(amount))

/** Pays until the updates that setting up left waiting have been sent. */
async function warmUp(rig, screen) {
  for (const total of [1, 2, 3]) {
    await rig.page.authorize(A, 1)
    await shows(screen, total)
  }
}

test('with 100 agents, a payment rebuilds one budget, reads no disk and sends under 300 bytes', async () => {
  const rig = await createRig(daily(100))
  const others = Array.from({ length: 99 }, (_, at) => ({
    label: `Agent ${at}`,
    policies: [daily(5)],
  }))
  await Promise.all(others.map((agent) => rig.owner('agent.create', agent, proof)))
  const screen = await openScreen(rig)
  expect(screen.texts[0].length).toBeGreaterThan(100_000)
  await warmUp(rig, screen)

  const [before, sent] = [screen.view, screen.texts.length]
  const [rebuilt, reads] = [vi.spyOn(rig.wallet.ledger.totals, 'usage'), countReads()]
  await rig.page.authorize(A, 1)
  await shows(screen, 4)
  expect(screen.texts.slice(sent).join('').length).toBeLessThan(300)
  expect(new Set(rebuilt.mock.calls.map(([id]) => id))).toEqual(new Set([rig.page.agentId]))
  expect(reads()).toBe(0)
  expect(screen.view.agents.filter((agent, at) => agent !== before.agents[at])).toHaveLength(1)
  expect(screen.view.agents[0].policies).toBe(before.agents[0].policies)
  expect(screen.view.networks).toBe(before.networks)
})

test('a payment changes what its siblings have left under their parent', async () => {
  const rig = await createRig(daily(10))
  const under = { parentId: rig.page.agentId }
  const child = await rig.addAgent('One', [daily(10)], 'https://one.example', under)
  await rig.owner('agent.create', { label: 'Two', policies: [daily(10)], ...under }, proof)
  const screen = await openScreen(rig)
  await warmUp(rig, screen)
  await child.authorize(A, 4)
  await shows(screen, 7)
  expect(screen.view.agents[2].budgets[0].windows[0].remaining).toBe(usdc(3))
})

test('patches keep a screen equal to the whole view, which a new screen is sent', async () => {
  const rig = await createRig(daily(10))
  const { agentId } = rig.page
  const screen = await openScreen(rig)
  const steps = [
    () => rig.page.authorize(A, 1),
    () => rig.owner('freeze', { agentId }),
    () => rig.owner('unfreeze', { agentId }, proof),
    () => void rig.page.authorize(A, 50),
    () => rig.approveNext(),
    () => rig.owner('wallet.lock'),
    () => rig.owner('wallet.unlock', proof),
  ]
  const plain = ({ revision: _, ...view }) => decodeJson(encodeJson(view))
  for (const step of steps) {
    await step()
    await vi.waitFor(
      async () => expect(plain(screen.view)).toEqual(plain(await walletView(rig.wallet, 0))),
      10_000,
    )
  }
  expect(screen.texts.filter((text) => text.startsWith('{"view"'))).toHaveLength(1)
  expect(plain((await openScreen(rig)).view)).toEqual(plain(screen.view))
})

test('while payments wait for their turn, a review, a freeze and the owner’s command do not', async () => {
  // The fifth pause in a stream of payments never ends.
  const { setTimeout } = globalThis
  let isHeld = false
  const timers = vi.spyOn(globalThis, 'setTimeout').mockImplementation((task, delay, ...rest) => {
    const isFifthPause = delay === 1600
    isHeld ||= isFifthPause
    return setTimeout(isFifthPause ? () => {} : task, delay, ...rest)
  })
  onTestFinished(() => timers.mockRestore())
  const rig = await createRig(daily(100))
  const screen = await openScreen(rig)
  await rig.page.authorize(A, 3)
  const pay = (count) =>
    Promise.all(Array.from({ length: count }, () => rig.page.authorize(A, 0.001)))
  const touch = () =>
    rig.wallet.journal.commit(() => rig.wallet.ledger.totals.notePayments(rig.page.agentId, 0, 0))
  while (!isHeld) await touch()

  const sent = screen.texts.length
  await pay(10)
  expect(screen.texts).toHaveLength(sent)
  void rig.page.authorize(A, 500)
  await expect.poll(() => screen.view.reviews).toHaveLength(1)
  expect(usedBy(screen, 0)).toBe(usdc(3.01))
  await rig.page.request('aesp_freeze', [{}])
  await expect.poll(() => screen.view.agents[0].frozen).toBeDefined()
  await rig.owner('unfreeze', { agentId: rig.page.agentId }, proof)
  expect(screen.view.agents[0].frozen).toBeUndefined()
})

test('what others can take follows payments, and not one whose write failed', async () => {
  const rig = await createRig(daily(100))
  const exposed = async () =>
    (await rig.owner('holdings.get')).exposures.map(({ amount }) => amount)
  await rig.page.authorize(A, 1, 60)
  expect(await exposed()).toEqual([usdc(1)])
  await rig.page.authorize(A, 2, 1000)
  expect(await exposed()).toEqual([usdc(3)])

  const { transaction } = IDBDatabase.prototype
  const full = vi.spyOn(IDBDatabase.prototype, 'transaction').mockImplementation(function (
    ...args
  ) {
    if (args[1] === 'readwrite') throw new DOMException('Full', 'QuotaExceededError')
    return transaction.apply(this, args)
  })
  expect(await reasonOf(rig.page.authorize(A, 4)).finally(() => full.mockRestore())).toBe(
    'STORAGE_FAILED',
  )
  expect(await exposed()).toEqual([usdc(3)])
  await rig.travel(120)
  expect(await exposed()).toEqual([usdc(2)])
})
