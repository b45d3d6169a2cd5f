import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { toText } from '@/lib/core/passkey/credential'
import { encodeBody, openPart, sealParts } from '@/lib/features/phone/envelope'
import { linkTo, readHello, readLink } from '@/lib/features/phone/invitation'
import { listen, MAX_MESSAGE_LENGTH, publish } from '@/lib/features/relay/ntfy'
import { createAuthenticator } from '@/test/core/passkey/authenticator'
import { APP, hasNtfy, pairPhone, useNtfy } from '@/test/rig/phone'
import { A, createRig, policy, useChain } from '@/test/rig/rig'
import { damagedJson, damagedJsonText, damagedText } from './damage'
import { fuzz, patience } from './fuzz'
import { damagedCalls, errorOf, expectForeseen, useWatch } from './whole-wallet'

const key = new Uint8Array(32).fill(7)
const server = { url: 'http://127.0.0.1:1' }
const bytesOf = (text) => new TextEncoder().encode(text)

test('a relay’s answers give only messages on the topics that were asked for', patience, () => {
  const message = { id: 'a1', time: 1, event: 'message', topic: 'ours', message: 'Hello' }
  const events = [
    { event: 'open' },
    message,
    { ...message, topic: 'theirs' },
    { event: 'keepalive' },
  ]
  const linesOf = (list) =>
    [list]
      .flat()
      .map((each) => `${JSON.stringify(each)}\n`)
      .join('')
  const bodies = fc.oneof(damagedJson([events]).map(linesOf), damagedText([linesOf(events)]))
  const statuses = fc.constantFrom(200, 200, 200, 200, 401, 429, 502)
  return fuzz(300, fc.tuple(bodies, statuses), async ([body, status]) => {
    vi.stubGlobal('fetch', async () => new Response(body, { status }))
    const heard = []
    const listener = { onMessage: (each) => void heard.push(each), onCaughtUp() {} }
    const ended = await errorOf(listen(server, ['ours'], listener, new AbortController().signal))
    expect(['RELAY_UNAVAILABLE', 'RATE_LIMITED']).toContain(ended.reason)
    for (const each of heard) {
      expect(each.topic).toBe('ours')
      expect(each.message.length).toBeLessThanOrEqual(MAX_MESSAGE_LENGTH)
    }
    await publish(server, { topic: 'ours', message: 'Hello' })
    return heard.length > 0
  })
})

test('an envelope opens as it was sealed, or not at all', patience, () => {
  const envelope = { serial: 9, body: bytesOf('{"command":"freeze"}') }
  return fuzz(200, damagedText(sealParts(key, 'phone', envelope)), (text) => {
    const part = openPart(key, 'phone', text)
    if (part) expect(part).toMatchObject(envelope)
    expect(openPart(key, 'wallet', text)).toBeUndefined()
    return part !== undefined
  })
})

test('a pairing link and a phone’s greeting', patience, async () => {
  const link = linkTo(APP, {
    server: { url: 'https://relay.example', token: 'tk_1' },
    walletKey: key,
  })
  await fuzz(200, damagedText([link]), (text) => {
    const invitation = readLink(text)
    expect(invitation.walletKey).toHaveLength(32)
    expect(new URL(invitation.server.url).protocol).toBe('https:')
  })

  const page = { origin: 'https://phone.example', rpId: 'phone.example' }
  const hello = { label: 'Pixel', registration: createAuthenticator().register(page) }
  await fuzz(100, damagedJsonText([hello]), (text) => {
    const [part] = sealParts(key, 'phone', { serial: 0, body: bytesOf(text).slice(0, 2980) })
    const read = readHello(`${toText(key)}.${part}`, key)
    if (read) expect(read.label.length).toBeLessThanOrEqual(80)
    return read !== undefined
  })
})

describe.skipIf(!hasNtfy)('through ntfy', () => {
  useChain()
  useNtfy()
  useWatch()

  test('a paired phone’s damaged calls approve no more than its limit', patience, async () => {
    const rig = await createRig(policy({ maxAmountPerTx: 1 }))
    const phone = await pairPhone(rig, { most: '100' })
    const stored = () => rig.wallet.phones.get(phone.id)
    const heard = (serial) => expect.poll(() => stored().seen).toContain(serial)

    // Each input meets a review that waits, whose id and digest take the places of these.
    const shown = { reviewId: 'REVIEW', digest: 'DIGEST' }
    const calls = damagedCalls([
      ['review.approve', { ...shown, outsideBudget: true }],
      ['review.modify', { ...shown, amount: '30' }],
      ['review.reject', { reviewIds: ['REVIEW', 'other'] }],
      ['unfreeze', { agentId: 'agent', freezeStamp: 'stamp' }],
      ['confirmation.confirm', { digest: 'DIGEST' }],
    ])
    let asked = 0
    await fuzz(40, calls, async ([command, damaged]) => {
      if (rig.wallet.queue.all().length === 0) {
        await rig.wallet.revocations.unfreeze(rig.page.agentId)
        await rig.page.request('aesp_pay', [{ to: A, amount: String(60 + ++asked / 1000) }])
      }
      const [{ id, digest }] = rig.wallet.queue.all()
      const text = JSON.stringify(damaged).replaceAll('REVIEW', id).replaceAll('DIGEST', digest)
      if (text.length > 1500) return false
      const input = JSON.parse(text)
      const serial = await phone.session.call(command, input)
      await heard(serial)
      const { failure } = stored().answers.find((each) => each.serial === serial)
      expectForeseen(failure)
      return failure === undefined
    })

    const standby = [{ command: 'freeze', agentId: rig.page.agentId }, { command: 'look' }]
    await fuzz(20, damagedJsonText(standby), async (text) => {
      const serial = phone.session.takeSerial()
      const body = encodeBody({ plain: text }).slice(0, 2980)
      const [message] = sealParts(phone.pairing.standbyKey, 'phone', { serial, body })
      await publish(phone.pairing.server, { topic: phone.inbox, message })
      await heard(serial)
      expectForeseen(stored().answers.at(-1).failure)
      return stored().answers.at(-1).serial === serial
    })
    expect(await rig.chain.balanceOf(A)).toBeLessThanOrEqual(100_000_000n)
  })
})
