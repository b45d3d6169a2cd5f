import { expect, onTestFinished, test, vi } from 'vitest'
import { SECOND } from '@/lib/base/time/duration'
import { A, blocking, createRig, useChain } from '@/test/rig/rig'

useChain()

/** A wallet with a used authorization that has come due, and whose tracker last ran just before. */
async function withOneDue() {
  // Only the test moves the time, so the gaps between requests are exact.
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const rig = await createRig(blocking({ maxAmountPerDay: 100 }))
  const submit = await rig.page.authorize(A, 1)
  await submit()
  const { ledger, tracker } = rig.wallet
  const { id, dueAt } = await ledger.get(ledger.lastId())
  tracker.start()
  await rig.browser.advance(dueAt - 1 - rig.browser.now())

  /** The tracker's next pass comes this long after a request. */
  async function passAfter(gap) {
    await rig.page.authorize(A, 1)
    tracker.start()
    await rig.browser.advance(gap)
    return (await ledger.get(id)).status
  }
  return { rig, passAfter }
}

test('open authorizations wait while requests come without a pause, until there is one', async () => {
  const { passAfter } = await withOneDue()
  expect(await passAfter(5)).toBe('live')
  expect(await passAfter(100)).toBe('confirmed')
})

test('requests that never pause hold them back for no more than 8 seconds', async () => {
  const { rig, passAfter } = await withOneDue()
  rig.browser.offset += 7 * SECOND
  expect(await passAfter(5)).toBe('live')
  rig.browser.offset += SECOND
  expect(await passAfter(5)).toBe('confirmed')
})
