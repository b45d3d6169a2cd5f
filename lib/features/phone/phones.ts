/** The paired phones, and the door through which their calls come. */
import { createSignal } from '@/lib/base/concurrency/signal'
import { report } from '@/lib/base/errors/report'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { Table } from '@/lib/base/storage/table'
import type { Core } from '@/lib/core/core'
import type { Slot } from '@/lib/core/keys/vault-store'
import { toBytes } from '@/lib/core/passkey/credential'
import type { Threshold } from '@/lib/core/passkey/enrolled'
import type { Message } from '@/lib/features/relay/ntfy'
import type { Relay } from '@/lib/features/relay/relay'
import { type Body, decodeBody, nextSerial, openPart, topicOf } from './envelope'
import { openPairing } from './pairing'
import { type Answer, type Link, MAX_PHONES, type Phone } from './phone'
import { sendNotice } from './send'

/** A relay may reorder calls. One that is later than this many others is dropped. */
const REPLAY_WINDOW = 128
const ANSWERS_KEPT = 12

export type Call = { phoneId: string; serial: number; body: Body }

/** Resolves when the next call may be heard, with a promise of the answer, if the call gets one. */
export type CallHandler = (
  call: Call,
) => Promise<{ answer: Promise<Omit<Answer, 'serial'> | undefined> }>

type PhonesDeps = Pick<Core, 'journal' | 'keyring' | 'clock' | 'createTimer'> & {
  relay: Relay
  table: Table<Phone>
  slot: Slot
}

const inboxOf = ({ standbyKey }: Link) => topicOf(toBytes(standbyKey), 'phone')

const nameOf = ({ phoneId, serial }: Omit<Call, 'body'>) => `${phoneId} ${serial}`

function isReplay({ seen }: Phone, serial: number): boolean {
  return seen.includes(serial) || (seen.length >= REPLAY_WINDOW && serial < (seen[0] ?? 0))
}

export async function openPhones(deps: PhonesDeps) {
  const { journal, clock, relay, table } = deps
  const pairing = await openPairing(deps)
  const handler = Promise.withResolvers<CallHandler>()
  const answered = createSignal<string>()
  const underway = new Set<string>()

  function get(phoneId: string): Phone {
    const phone = table.get(phoneId)
    if (!phone) throw new WalletError('NOT_FOUND', 'This phone is no longer paired.')
    return phone
  }

  /** For use inside `journal.commit`. It throws for a phone that has been revoked meanwhile. */
  function change(phoneId: string, changes: (phone: Phone) => Partial<Phone>): void {
    const phone = get(phoneId)
    table.set(phoneId, { ...phone, ...changes(phone) })
  }

  /** A call counts as seen only once it is answered, so one that a stop cuts off is heard again. */
  async function record({ phoneId, serial }: Call, answer: Omit<Answer, 'serial'> | undefined) {
    await journal.commit(() =>
      change(phoneId, ({ seen, answers }) => ({
        heardAt: clock(),
        seen: [...seen, serial].sort((a, b) => a - b).slice(-REPLAY_WINDOW),
        answers: answer ? [...answers, { serial, ...answer }].slice(-ANSWERS_KEPT) : answers,
      })),
    )
    underway.delete(nameOf({ phoneId, serial }))
    answered.emit(phoneId)
  }

  async function receive({ topic, message }: Message): Promise<void> {
    const handle = await handler.promise
    const phone = table.all().find((each) => inboxOf(each) === topic)
    const part = phone && openPart(toBytes(phone.standbyKey), 'phone', message)
    if (part?.count !== 1 || !phone || isReplay(phone, part.serial)) return
    const call = { phoneId: phone.id, serial: part.serial, body: decodeBody(part.body) }
    if (underway.has(nameOf(call))) return
    underway.add(nameOf(call))
    const { answer } = await handle(call)
    // A call that could not be recorded stays under way, so it is not acted on again.
    answer.then((given) => record(call, given)).catch(report)
  }

  relay.subscribe({ topics: () => table.all().map(inboxOf), receive })

  function assertRoomFor({ label }: Pick<Link, 'label'>): void {
    if (table.all().length >= MAX_PHONES)
      throw new WalletError('TOO_LARGE', `Reins pairs at most ${MAX_PHONES} phones. Revoke one.`)
    if (table.all().some((each) => each.label.toLowerCase() === label.toLowerCase()))
      throw invalidParams('label', 'is already that of another phone.')
  }

  async function revoke(phones: Phone[]): Promise<void> {
    if (phones.length === 0) return
    await journal.commit(() => {
      for (const { id } of phones) table.delete(id)
    })
    relay.connect()
    for (const phone of phones)
      sendNotice(relay, phone, nextSerial(phone.reported.serial + 1, clock()), {
        status: 'ended',
      }).catch(report)
  }

  return {
    all: table.all,
    get,
    change,
    pairing,
    assertRoomFor,
    serve: handler.resolve,
    isAnswering: (phoneId: string) => [...underway].some((name) => name.startsWith(phoneId)),
    /** Gives the id of a phone that has just been answered, or paired. */
    onAnswered: answered.subscribe,

    async add(link: Link, limits: Threshold[]): Promise<void> {
      await journal.commit(() => {
        if (table.get(link.id)) throw new WalletError('NOT_FOUND', 'This phone is already paired.')
        assertRoomFor(link)
        const history = { approvals: [], seen: [], answers: [], reported: { serial: 1 } }
        table.set(link.id, { ...link, limits, pairedAt: clock(), ...history })
      })
      await pairing.finish()
      relay.connect()
      answered.emit(link.id)
    },
    revoke: (phoneId: string) => revoke([get(phoneId)]),
    revokeAll: () => revoke(table.all()),
  }
}
