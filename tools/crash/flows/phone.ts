/** The owner approves a payment on the phone, through the relay. */
import { readLink } from '@/lib/features/phone/invitation'
import { type Pairing, pair } from '@/phone/pairing'
import { type Heard, openSession } from '@/phone/session'
import { createAuthenticator } from '@/sandbox/in-node/authenticator'
import { unlockedView } from '../cast'
import { flow } from '../flow'
import { PHONES_RELAY, type World } from '../world'
import { urlOf } from '../world/network'
import { addAsker, noteApproval, payReviewed } from './payments'

const PAGE = { origin: 'https://phone.invalid', rpId: 'phone.invalid' }

type Device = ReturnType<typeof createAuthenticator>

/** The app's own session. */
function openPhone({ atEnd }: World, pairing: Pairing, device: Device) {
  let heard: Heard | undefined
  const session = openSession(pairing, {
    clock: Date.now,
    save: async () => {},
    assert: async (challenge) => device.assert(challenge, PAGE),
    onHeard(news) {
      heard = news
    },
    onConnection() {},
  })
  const listening = new AbortController()
  atEnd(async () => listening.abort())
  void session.listen(listening.signal)
  return { session, heard: () => heard }
}

export const phone = flow({
  async prepare(world) {
    const { owner, until } = world
    const agent = await addAsker(world)
    await owner.call('relay.set', { url: urlOf('relay') })
    await owner.call('phone.beginPairing', { appUrl: `${PAGE.origin}/` })
    const { id: pairingId = '', link = '' } = (await unlockedView(world)).phones.pairing ?? {}
    const invitation = readLink(link)
    if (!invitation) throw new Error('The wallet showed no invitation.')
    const device = createAuthenticator({ counts: false })
    const hello = { label: 'Pixel', registration: device.register(PAGE) }
    const pairing = await pair({ ...invitation, server: { url: PHONES_RELAY } }, hello)
    const { heard } = openPhone(world, pairing, device)
    const code: string = await until('the code', () => Object(heard()).code)
    const limits = [{ asset: 'USDC', money: 'real', amount: '100' } as const]
    await owner.call('phone.pair', { pairingId, code, label: hello.label, limits })
    await until('the first report', () => heard()?.status === 'unlocked')
    return { agent, pairing, device }
  },
  play(world, { agent, pairing, device }) {
    const { session, heard } = openPhone(world, pairing, device)
    return payReviewed(world, agent, async (order) => {
      await session.look()
      await world.clock.sleep(3000)
      const report = heard()
      for (const { id: reviewId, digest } of report?.status === 'unlocked' ? report.reviews : []) {
        noteApproval(order)
        await session.call('review.approve', { reviewId, digest })
        await world.clock.sleep(3000)
      }
    })
  },
})
