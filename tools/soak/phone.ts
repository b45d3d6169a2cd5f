/** The owner's phone: the app's own session on the real ntfy, with a passkey on OpenSSL. */
import { setTimeout as sleep } from 'node:timers/promises'
import { readLink } from '@/lib/features/phone/invitation'
import { pair } from '@/phone/pairing'
import { type Heard, openSession } from '@/phone/session'
import { createAuthenticator } from '@/sandbox/in-node/authenticator'
import { NO_LIMITS, startNtfy } from '@/sandbox/ntfy'
import type { OwnerPort } from '@/sandbox/owner-port'
import type { Teardown } from '@/sandbox/teardown'
import { assetNames, assets } from './assets'
import { unlockedView } from './victim'
import { until } from './wait'

const APP = { origin: 'https://phone.invalid', rpId: 'phone.invalid' }
const LABEL = 'Phone'
/** A report that a kill cut off is not sent again unasked. */
const REFRESH_EVERY = 3000
/** How long the owner waits for the phone to show a review, before going to the desk. */
const GLANCE = 3000

export type Phone = Awaited<ReturnType<typeof pairPhone>>

export async function pairPhone(port: OwnerPort, teardown: Teardown, signal: AbortSignal) {
  const ntfy = await startNtfy(NO_LIMITS)
  teardown.add(ntfy.stop)
  await port.call('relay.set', { url: ntfy.url })
  await port.call('phone.beginPairing', { appUrl: APP.origin })
  const { id: pairingId = '', link = '' } = (await unlockedView(port)).phones.pairing ?? {}

  const device = createAuthenticator({ counts: false })
  const pairing = await pair(readLink(link), { label: LABEL, registration: device.register(APP) })
  let heard: Heard | undefined
  const session = openSession(pairing, {
    clock: Date.now,
    save: async () => {},
    assert: async (challenge) => device.assert(challenge, APP),
    onHeard(news) {
      heard = news
    },
    onConnection() {},
  })
  const listening = new AbortController()
  teardown.add(async () => listening.abort())
  void session.listen(listening.signal)

  const code = await until('a code', () => heard?.status === 'pairing' && heard.code, signal)
  const limits = assetNames.map((asset) => ({ asset, money: assets[asset].money, amount: '10000' }))
  await port.call('phone.pair', { pairingId, code, label: LABEL, limits })
  await until('the first report', () => heard?.status === 'unlocked', signal)

  /** The call is never sent again: the wallet must find it at the relay, whatever was killed. */
  async function answerTo(what: string, serial: number, signal: AbortSignal) {
    let askedAt = Date.now()
    async function look() {
      if (Date.now() > askedAt + REFRESH_EVERY) {
        askedAt = Date.now()
        await session.look()
      }
      return heard && 'answers' in heard && heard.answers.find((each) => each.serial === serial)
    }
    return until(`the answer to the phone’s ${what}`, look, signal)
  }

  return {
    /** The digest with which the phone shows this review, if it soon does. */
    async find(reviewId: string, signal: AbortSignal): Promise<string | undefined> {
      await session.look()
      for (const end = Date.now() + GLANCE; Date.now() < end; await sleep(50, 0, { signal })) {
        const reviews = heard?.status === 'unlocked' ? heard.reviews : []
        const shown = reviews.find(({ id }) => id === reviewId)
        if (shown) return shown.digest
      }
      return undefined
    },
    /** Resolves with whether the wallet took the approval. */
    async approve(reviewId: string, digest: string, signal: AbortSignal): Promise<boolean> {
      const serial = await session.call('review.approve', { reviewId, digest })
      return !(await answerTo('approval', serial, signal)).failure
    },
    /** Resolves once the wallet has confirmed it. */
    async freeze(agentId: string | undefined, signal: AbortSignal): Promise<void> {
      const { failure } = await answerTo('freeze', await session.freeze(agentId), signal)
      if (failure) throw new Error(`The phone’s freeze failed: ${failure.message}`)
    },
  }
}
