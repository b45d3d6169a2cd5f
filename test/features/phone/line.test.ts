import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { openLine } from '@/phone/line'
import { standingOf } from '@/phone/screens/standing'
import { hasNtfy, pairPhone, useNtfy } from '@/test/rig/phone'
import { A, createRig, proof, useChain } from '@/test/rig/rig'

/** The app's state on a paired phone. `open` again is a reload. */
async function pairedApp() {
  const rig = await createRig()
  const phone = await pairPhone(rig)
  let kept = { pairing: phone.pairing, calls: [] }
  function open() {
    const line = openLine(kept, {
      clock: rig.browser.now,
      assert: async (challenge) => phone.sign(challenge),
      async amend(change) {
        kept = change(kept)
      },
    })
    onTestFinished(line.disconnect)
    return line
  }
  const posts = () => rig.relay.posts.filter(({ topic }) => topic === phone.inbox)
  return { rig, open, posts }
}

const stateOf = (line) => line.store.getState()
const textOf = (line, now) => standingOf(stateOf(line).calls[0], { isLocked: false, now }).text

describe.skipIf(!hasNtfy)('the phone’s app', () => {
  useChain()
  useNtfy()

  test('a freeze that the relay refused is sent after a reload, and an unfreeze is not', async () => {
    const { rig, open } = await pairedApp()
    const before = open()
    const refusing = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new TypeError('offline'))
    await before.freeze('Every agent')
    await before.freeze('Every agent')
    await before.call({ kind: 'unfreeze', about: '' }, 'unfreeze', { freezeStamp: 'old' })
    refusing.mockRestore()
    const failed = { isPosted: false, problem: 'The relay could not be reached.' }
    expect(stateOf(before).calls).toMatchObject([failed, failed])

    const after = open()
    after.resume()
    await expect
      .poll(() => stateOf(after).calls)
      .toMatchObject([{ answer: { isFreeze: true } }, failed])
    expect(rig.wallet.freezes.areAllFrozen()).toBe(true)
  })

  test('a freeze that the relay refused is sent as soon as the app hears the relay again', async () => {
    const { rig, open } = await pairedApp()
    const line = open()
    // The timer that would try again never fires.
    const { setTimeout } = globalThis
    const timers = vi
      .spyOn(globalThis, 'setTimeout')
      .mockImplementation((act, ms, ...rest) =>
        setTimeout(act, ms === 10_000 ? 3_600_000 : ms, ...rest),
      )
    onTestFinished(() => timers.mockRestore())
    line.resume()
    await expect.poll(() => stateOf(line).look?.serial).toBeDefined()
    const refusing = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new TypeError('offline'))
    await line.freeze('Every agent')
    refusing.mockRestore()
    expect(stateOf(line).calls).toMatchObject([{ isPosted: false }])

    rig.relay.hangUp()
    await expect.poll(() => stateOf(line).calls).toMatchObject([{ isPosted: true }])
  })

  test('a freeze that stays unanswered says that the desktop may be off', async () => {
    const { rig, open } = await pairedApp()
    const line = open()
    rig.relay.tamper = () => []
    await line.freeze('Every agent')
    const [{ triedAt }] = stateOf(line).calls
    expect(textOf(line, triedAt)).toBe('Freeze sent, not confirmed.')
    expect(textOf(line, triedAt + 60_000)).toMatch(/not confirmed\. The desktop may be off/)
  })

  test('an approval that the desk gave first does not read as a failed payment', async () => {
    const { rig, open } = await pairedApp()
    const paying = rig.page.authorize(A, 1)
    const [{ id: reviewId, digest }] = await rig.reviews()
    await rig.owner('review.approve', { reviewId, digest }, proof)
    await paying

    const line = open()
    line.resume()
    const subject = { kind: 'approve', about: '', reviewIds: [reviewId] }
    await line.call(subject, 'review.approve', { reviewId, digest })
    await expect
      .poll(() => textOf(line, rig.browser.now()))
      .toBe(
        'Approval came too late. This request is no longer waiting. See Activity for how it ended.',
      )
  })

  test('left open, it learns of changes that the wallet had no quota to tell', async () => {
    const { rig, open } = await pairedApp()
    await rig.wallet.relay.quota('reports', { burst: 12, interval: 1_800_000 }).spend(24)
    const timers = vi.spyOn(globalThis, 'setTimeout')
    onTestFinished(() => timers.mockRestore())
    const line = open()
    line.resume()
    await expect.poll(() => stateOf(line).look?.serial).toBeDefined()
    await expect.poll(() => stateOf(line).heard.heard).toBe(stateOf(line).look.serial)
    for (const amount of [1, 2, 3]) {
      rig.page.authorize(A, amount)
      await expect.poll(() => stateOf(line).heard.reviews).toHaveLength(amount)
    }
    rig.page.authorize(A, 4)
    await rig.reviews(4)
    const [followUp] = timers.mock.calls.findLast(([act]) => act.name === 'look')
    await followUp()
    await expect.poll(() => stateOf(line).heard.reviews).toHaveLength(4)
  })

  test('it asks for a report when opened or refreshed, and not each time that it is shown', async () => {
    const { open, posts } = await pairedApp()
    const line = open()
    async function looksAfter(step) {
      step()
      await expect.poll(() => stateOf(line).relay).toBe('connected')
      await expect.poll(() => stateOf(line).look.serial).toBeDefined()
      return posts().length
    }
    expect(await looksAfter(line.resume)).toBe(1)
    expect(await looksAfter(line.resume)).toBe(1)
    expect(await looksAfter(line.refresh)).toBe(2)
  })
})
