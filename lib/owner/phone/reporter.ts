/** Decides when each phone is sent a report: always in answer to it, and sparingly otherwise. */
import type { PhoneReport } from '@/lib/api/phone'
import { coalesce } from '@/lib/base/concurrency/coalesce'
import { report } from '@/lib/base/errors/report'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import { type Body, nextSerial } from '@/lib/features/phone/envelope'
import { linkOf, type Phone } from '@/lib/features/phone/phone'
import { type Notice, send } from '@/lib/features/phone/send'
import { hashOf } from '@/lib/provider/request-key'
import type { Wallet } from '@/lib/wallet'
import { walletView } from '../wallet-view'
import type { Confirmations } from './confirmations'
import type { FreezeStamp } from './freeze-stamp'
import { outcomesFor, packReport } from './report'

/** For reports that nobody asked for, which an agent can set off: 48 messages a day. */
const UNASKED = { burst: 12, interval: 30 * MINUTE }
/** For so long after its last call, a phone is told how its approvals and freezes turn out. */
const FOLLOWED_FOR = 10 * MINUTE
const PAUSE = SECOND / 2
const RETRY = { soon: 10 * SECOND, pastDailyLimit: 15 * MINUTE }

const progressIn = (outcomes: PhoneReport['outcomes']) =>
  Object.values(outcomes).map(({ rows }) => rows.map(({ status, holdUp }) => [status, holdUp]))

export function startReporting(
  wallet: Wallet,
  freezeStamp: FreezeStamp,
  confirmations: Confirmations,
): void {
  const { phones, relay, keyring, queue, freezes, accounts, journal, clock } = wallet
  const quota = relay.quota('reports', UNASKED)
  const run = coalesce(reportToAll, PAUSE)
  const timer = wallet.createTimer('phone reports', async () => run())
  let notBefore = 0

  const isFollowing = ({ heardAt = 0, answers }: Phone) =>
    isRecent(heardAt, FOLLOWED_FOR, clock()) &&
    answers.some(({ receipt, isFreeze }) => receipt || isFreeze)

  const isStillLive = () => wallet.revocations.stillLive() !== undefined

  /** What a phone would want to hear unasked. A budget's figure is not, or every payment would be. */
  function news(): unknown {
    const reviews = queue.all().flatMap(({ site, digest }) => (site ? digest : []))
    const frozen = accounts.agents().flatMap(({ id }) => (freezes.causeOf(id) ? id : []))
    return [keyring.status(), freezes.areAllFrozen(), frozen, reviews, isStillLive()]
  }

  async function bodyFor(phone: Phone, outcomes: PhoneReport['outcomes']): Promise<Body> {
    const view = await walletView(wallet, 0)
    if (view.status === 'unlocked') {
      const given = {
        outcomes,
        freezeStamp: freezeStamp.issue(),
        confirmation: confirmations.shown(),
      }
      const plaintext = await packReport(wallet, phone, view, given)
      return { sealed: await keyring.sealForPhone({ link: linkOf(phone), plaintext }) }
    }
    const notice: Notice = {
      status: 'locked',
      at: clock(),
      heard: phone.seen.at(-1) ?? 0,
      frozenAll: freezes.areAllFrozen(),
      stillLive: isStillLive() ? {} : undefined,
      answers: phone.answers.filter(({ isFreeze }) => isFreeze),
    }
    return { plain: JSON.stringify(notice) }
  }

  async function reportTo(phone: Phone): Promise<void> {
    const { id, seen, reported } = phone
    const outcomes = keyring.status() === 'unlocked' ? await outcomesFor(wallet, phone) : {}
    const gist = {
      // The desk asks for a confirmation as the phone asks for a report: no agent can set one off.
      calls: hashOf([seen, confirmations.shown()?.id]),
      progress: hashOf([...progressIn(outcomes), ...(isStillLive() ? ['still live'] : [])]),
      news: hashOf(news()),
      // Only the owner unlocks or lifts a freeze of all, so no agent can have these go to and fro.
      state: hashOf([keyring.status(), freezes.areAllFrozen()]),
    }
    const hasAnswer = gist.calls !== reported.calls
    // The answer to a call that is under way will tell all this. In a locked wallet it may be long.
    if (!hasAnswer && phones.isAnswering(id) && keyring.status() === 'unlocked') return
    const isAsked =
      hasAnswer ||
      gist.state !== reported.state ||
      (isFollowing(phone) && gist.progress !== reported.progress)
    if (!isAsked && gist.news === reported.news) return
    if (!isAsked && quota.nextAt() > clock()) return timer.runAt(quota.nextAt())

    const body = await bodyFor(phone, outcomes)
    // A serial is never used twice, even by a report that got only halfway.
    const serial = nextSerial(reported.serial, clock())
    await journal.commit(() => phones.change(id, () => ({ reported: { ...reported, serial } })))
    const messages = await send(relay, phone, serial, body)
    if (!isAsked) await quota.spend(messages)
    await journal.commit(() => phones.change(id, () => ({ reported: { ...gist, serial } })))
  }

  async function reportToAll(): Promise<void> {
    if (notBefore > clock() && isRecent(notBefore, RETRY.pastDailyLimit, clock()))
      return timer.runAt(notBefore)
    for (const { id } of phones.all())
      try {
        await reportTo(phones.get(id))
      } catch (error) {
        report(error)
        if (hasReason(error, 'WALLET_LOCKED')) keyring.noticeLocked()
        if (hasReason(error, 'WALLET_LOCKED', 'NOT_FOUND')) continue
        const isDaily = hasReason(error, 'RATE_LIMITED') && error.details?.isDaily
        notBefore = clock() + (isDaily ? RETRY.pastDailyLimit : RETRY.soon)
        return timer.runAt(notBefore)
      }
  }

  const runIfPaired = () => phones.all().length > 0 && run()
  phones.onAnswered(() => {
    // The relay has just carried a call, so it may well carry the answer.
    notBefore = 0
    run()
  })
  keyring.onChange(runIfPaired)
  confirmations.onChange(runIfPaired)
  journal.onChange((stores) => {
    const isProgress = stores.has('entries') && phones.all().some(isFollowing)
    const isNews = (['reviews', 'freezes', 'revocations'] as const).some((name) => stores.has(name))
    const isPriced = stores.has('prices') && wallet.queue.all().length > 0
    if (isProgress || isNews || isPriced) runIfPaired()
  })
  runIfPaired()
}
