import { randomBytes } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { hasNtfy, pairPhone, untilListening, useNtfy } from '@/test/rig/phone'
import { A, createRig, policy, proof, reasonOf, refusal, useChain } from '@/test/rig/rig'

const HOUR = 3_600_000

/** Keeps the phone's next call from the wallet, and gives it. */
async function withheld({ relay }, phone, send) {
  let held
  relay.tamper = (post) => {
    if (post.topic !== phone.inbox) return [post]
    held = post
    return []
  }
  const serial = await send()
  relay.tamper = undefined
  return { held, serial }
}

async function paired(...policies) {
  const rig = await createRig(...policies)
  const phone = await pairPhone(rig)
  return { rig, relay: rig.relay, phone }
}

describe.skipIf(!hasNtfy)('a relay that is trusted with nothing', () => {
  useChain()
  useNtfy()

  test('an approval that failed is not tried again when the relay replays it', async () => {
    const { rig, relay, phone } = await paired()
    rig.page.pay(A, 40).catch(() => {})
    const [review] = await rig.reviews()
    const giveBack = await rig.chain.client.snapshot()
    await rig.chain.client.setCode({ address: rig.chain.usdc, bytecode: '0xfe' })
    expect((await phone.approve(review)).failure).toBeDefined()
    await rig.chain.client.revert({ id: giveBack })

    const calls = relay.posts.filter(({ topic }) => topic === phone.inbox)
    await rig.restart()
    for (const call of calls) await relay.deliver(call)
    await phone.ask('review.reject', { reviewIds: ['none'] })
    expect(phone.heard.answers).toHaveLength(2)
    expect(rig.browser.signed).toEqual([])
  })

  test('what it alters, reflects or floods with approves nothing, and a freeze gets through', async () => {
    const { rig, relay, phone } = await paired()
    rig.page.authorize(A, 40)
    const [{ id: reviewId, digest }] = await rig.reviews()
    const { held } = await withheld(rig, phone, () =>
      phone.session.call('review.approve', { reviewId, digest }),
    )
    const flipped = (at) =>
      held.message.slice(0, at) +
      (held.message[at] === 'A' ? 'B' : 'A') +
      held.message.slice(at + 1)
    const junk = [
      ...[0, 40, 2000, 4000].map(flipped),
      ...relay.posts.filter(({ topic }) => topic !== phone.inbox).map(({ message }) => message),
      ...Array.from({ length: 200 }, (_, size) => randomBytes(1 + size * 15).toString('base64url')),
    ]
    await Promise.all(junk.map((message) => relay.deliver({ topic: phone.inbox, message })))
    expect(await phone.look()).toMatchObject({ answers: [], reviews: [{ id: reviewId }] })

    await phone.answerTo(phone.session.freeze())
    await relay.deliver(held)
    await expect.poll(() => phone.heard.answers.at(-1).failure?.reason).toBe('NOT_FOUND')
    expect(rig.browser.signed).toEqual([])
  })

  test('a freeze that is replayed after it was lifted does nothing', async () => {
    const { rig, relay, phone } = await paired(policy())
    await phone.answerTo(phone.session.freeze(rig.page.agentId))
    expect(await reasonOf(rig.page.authorize(A, 1))).toBe('AGENT_FROZEN')
    const freeze = relay.posts.findLast(({ topic }) => topic === phone.inbox)
    const { freezeStamp } = phone.heard
    const lifted = await phone.ask('unfreeze', { agentId: rig.page.agentId, freezeStamp })
    expect(lifted.failure).toBeUndefined()
    await relay.deliver(freeze)
    await rig.restart()
    await rig.page.authorize(A, 1)
  })

  test('a call to lift a freeze cannot be held back for the next freeze', async () => {
    const { rig, relay, phone } = await paired(policy())
    await phone.answerTo(phone.session.freeze())
    const { freezeStamp } = phone.heard
    const { held, serial } = await withheld(rig, phone, () =>
      phone.session.call('unfreeze', { freezeStamp }),
    )
    await rig.owner('freeze')
    await relay.deliver(held)
    expect((await phone.answerTo(serial)).failure.reason).toBe('REVIEW_CHANGED')
    expect(phone.heard.frozenAll).toBe(true)
  })

  test('it can be forgotten once no phone needs it', async () => {
    const { rig, phone } = await paired()
    expect((await refusal(rig.owner('relay.forget'))).message).toContain('in use')
    await rig.owner('phone.revoke', { phoneId: phone.id })
    await rig.owner('relay.forget')
    await rig.restart()
    expect(rig.wallet.relay.server()).toBeUndefined()
  })

  test('an old report does not replace a newer one', async () => {
    const { rig, relay, phone } = await paired()
    const old = relay.posts.filter(({ topic }) => topic !== phone.inbox)
    await phone.answerTo(phone.session.freeze())
    const shown = []
    Object.defineProperty(phone, 'heard', {
      get: () => shown.at(-1),
      set: (heard) => shown.push(heard),
    })
    for (const post of old) await relay.deliver(post)
    await phone.look()
    expect(shown.map(({ frozenAll }) => frozenAll)).not.toContain(false)
    expect(rig.view.frozenAll).toBe(true)
  })

  test('a locked wallet is frozen, and says so', async () => {
    const { rig, phone } = await paired()
    await rig.owner('wallet.lock')
    await phone.answerTo(phone.session.freeze())
    expect(phone.heard).toMatchObject({ status: 'locked', frozenAll: true })
  })

  test.each([
    [
      'the browser was closed',
      async (rig) => {
        rig.browser.quit()
        await rig.restart()
        await rig.owner('wallet.unlock', proof)
      },
    ],
    [
      'the computer slept',
      (rig) => Object.assign(rig.browser, { offset: rig.browser.offset + HOUR }),
    ],
  ])('a freeze sent while %s takes hold before anything is signed', async (_, comeBack) => {
    const { rig, relay, phone } = await paired(policy())
    const { held } = await withheld(rig, phone, () => phone.session.freeze())
    relay.refusal = 503
    relay.hangUp()
    await relay.deliver(held)
    await comeBack(rig)

    const { message } = await refusal(rig.page.authorize(A, 1))
    expect(message).toContain('cannot reach its relay')
    expect(rig.wallet.relay.status()).toMatchObject({ state: 'down', isHolding: true })
    relay.refusal = undefined
    rig.browser.offset += 11_000
    expect(await reasonOf(rig.page.authorize(A, 1))).toBe('AGENT_FROZEN')
    expect(rig.browser.signed).toEqual([])
  })

  test('a transaction that was reserved before the stop waits for the relay too', async () => {
    const { rig, relay, phone } = await paired(policy())
    const { held } = await withheld(rig, phone, () => phone.session.freeze())
    rig.browser.beforeSigning = async () => {
      rig.browser.beforeSigning = undefined
      relay.hangUp()
      await relay.deliver(held)
      await rig.restart()
    }
    expect(await reasonOf(rig.page.pay(A, 1))).toBe('AGENT_FROZEN')
    expect(rig.browser.signed).toEqual([])
  })

  test('the owner can go on without a relay that stays down', async () => {
    const { rig, relay } = await paired(policy())
    relay.refusal = 429
    relay.hangUp()
    await rig.browser.advance(HOUR)
    expect(await reasonOf(rig.page.authorize(A, 1))).toBe('NODE_UNAVAILABLE')
    await rig.owner('relay.goOn', {}, proof)
    await rig.restart()
    await rig.page.authorize(A, 1)
  })

  test('one that fails while the wallet runs stops no agent and no freeze, and is heard again', async () => {
    const { rig, relay, phone } = await paired(policy())
    relay.refusal = 429
    relay.hangUp()
    await rig.restart()
    await rig.page.authorize(A, 1)
    await rig.owner('freeze')
    await expect.poll(() => rig.view.phones.relay.status).toMatchObject({ isHolding: false })
    relay.refusal = undefined
    await rig.browser.advance(15_000)
    await untilListening(rig)
    expect(rig.wallet.freezes.areAllFrozen()).toBe(true)
    expect(phone.heard.status).toBe('unlocked')
  })
})
