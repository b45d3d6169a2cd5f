import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Table } from '@/lib/base/storage/table'
import { type Clock, DAY } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { Parcel } from './parcel'

/** Owner keys cost nothing to make, so the limits are on all strangers together. */
const MAX_QUESTIONS_WAITING = 3
export const MAX_QUESTIONS_PER_DAY = 10
const MAX_HELD_PER_OWNER = 4

/** A first offer that waits until its sender's owner is trusted. */
export type Held = Parcel & { agentId: string; route?: string | undefined }

/** An owner whom ours has been asked about within the last day, or still is. */
export type Stranger = { signingKey: string; askedAt: number[]; declined: boolean; held: Held[] }

function tooMany(message: string): WalletError {
  return new WalletError('REVIEW_QUEUE_FULL', message)
}

/** Change it inside `journal.commit`. */
export function createStrangers(table: Table<Stranger>, clock: Clock) {
  const recent = ({ askedAt }: Stranger) => askedAt.filter((at) => isRecent(at, DAY, clock()))

  function change(signingKey: string, fields: (stranger: Stranger) => Partial<Stranger>): void {
    const stranger = table.get(signingKey)
    if (stranger) table.set(signingKey, { ...stranger, ...fields(stranger) })
  }

  return {
    all: table.all,
    forget: table.delete,

    isDeclined(signingKey: string): boolean {
      const stranger = table.get(signingKey)
      return stranger?.declined === true && recent(stranger).length > 0
    },

    /** Counts a new question to the owner, beside those about the `waiting` keys, or refuses it. */
    noteAsked(signingKey: string, waiting: readonly string[]): void {
      for (const each of table.all())
        if (recent(each).length === 0 && !waiting.includes(each.signingKey))
          table.delete(each.signingKey)
      const asked = table.all().flatMap(recent).length
      if (waiting.length >= MAX_QUESTIONS_WAITING || asked >= MAX_QUESTIONS_PER_DAY)
        throw tooMany(
          'The owner has been asked about too many unknown owners. Try later, or have them add this one on the Identity page.',
        )
      const earlier = table.get(signingKey)
      const askedAt = [...(earlier ? recent(earlier) : []), clock()]
      table.set(signingKey, { signingKey, askedAt, declined: false, held: [] })
    },

    hold(signingKey: string, parcel: Held): void {
      const { held = [] } = table.get(signingKey) ?? {}
      if (held.some(({ envelope }) => envelope.messageId === parcel.envelope.messageId)) return
      if (held.length >= MAX_HELD_PER_OWNER)
        throw tooMany('Other offers from this unknown owner already wait. Try again later.')
      change(signingKey, () => ({ held: [...held, parcel] }))
    },

    /** The owner did not trust the stranger. Offers dropped here remain in the sender's outbox. */
    dismiss: (signingKey: string, declined: boolean) =>
      change(signingKey, (stranger) => ({
        declined,
        held: [],
        // A no holds for a day, also after a question that waited longer than that.
        ...(declined && { askedAt: [...recent(stranger).slice(0, -1), clock()] }),
      })),
  }
}
