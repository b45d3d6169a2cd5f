/** A paired phone's state, and what its screens can do. It is connected only while in sight. */
import { createStore } from 'zustand/vanilla'
import type { PhoneCommand, PhoneInput } from '@/lib/api/phone'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { toFailure } from '@/lib/base/errors/wallet-error'
import { type Clock, MINUTE, SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { Assertion } from '@/lib/core/passkey/credential'
import { type Call, isDue, type Subject, withNews } from './calls'
import { type Heard, openSession } from './session'
import type { Kept } from './storage'

/** A passkey's prompt may hide the page for a moment, and each look costs two messages or more. */
const LOOK_PAUSE = 30 * SECOND
/** A report that nobody asked for may have been the last of the wallet's quota. A look renews that. */
const FOLLOW_UP = 2 * MINUTE
const FREEZE_RETRY = 10 * SECOND
const DISK_SECONDS = 1
const ANSWERED_KEPT = 10

export type LineState = {
  heard?: Heard
  calls: Call[]
  relay: 'connecting' | 'connected' | { problem: string }
  /** The last request for a report. */
  look?: { at: number; serial?: number; problem?: string }
}

type LineDeps = {
  clock: Clock
  /** It never rejects: a full disk must not stop a freeze. */
  amend(change: (kept: Kept) => Kept): Promise<void>
  assert(challenge: string, passkeyId: string): Promise<Assertion>
}

export type Line = ReturnType<typeof openLine>

export function openLine({ pairing, calls }: Kept, { clock, amend, assert }: LineDeps) {
  const store = createStore<LineState>(() => ({ calls, relay: 'connecting' }))
  let listening: AbortController | undefined
  let wantsReport = false
  let retry: ReturnType<typeof setTimeout> | undefined
  let followUp: ReturnType<typeof setTimeout> | undefined

  const session = openSession(pairing, {
    clock,
    assert,
    save: (pairing) => amend((kept) => ({ ...kept, pairing })),
    onHeard(heard) {
      const before = store.getState().heard
      const isUnasked =
        before && 'heard' in before && 'heard' in heard && before.heard === heard.heard
      if (!isUnasked) cancelFollowUp()
      else if (!listening?.signal.aborted) followUp ??= setTimeout(look, FOLLOW_UP)
      store.setState({ heard })
      void changeCalls((all) => all.map((call) => withNews(call, heard)))
      if (heard.status === 'ended') disconnect()
    },
    onConnection(problem) {
      store.setState({ relay: problem === undefined ? 'connected' : { problem } })
      if (problem !== undefined) return
      if (dueFreezes().some((call) => call.problem !== undefined)) void postFreezes()
      if (wantsReport) void look()
    },
  })

  function changeCalls(change: (calls: Call[]) => Call[]): Promise<void> {
    store.setState(({ calls }) => ({ calls: change(calls) }))
    return amend((kept) => ({ ...kept, calls: change(kept.calls) }))
  }

  function record(serial: number, subject: Subject): Promise<void> {
    const keeping = changeCalls((all) => [
      ...all.filter(({ answer }, index) => !answer || index >= all.length - ANSWERED_KEPT),
      { ...subject, serial, isPosted: false },
    ])
    return waitAtMost(DISK_SECONDS, keeping)
  }

  function notePosting(serial: number, problem?: string): Promise<void> {
    const posting = { isPosted: problem === undefined, problem, triedAt: clock() }
    return changeCalls((all) =>
      all.map((call) =>
        call.serial === serial && !call.isPosted ? { ...call, ...posting } : call,
      ),
    )
  }

  function cancelFollowUp(): void {
    clearTimeout(followUp)
    followUp = undefined
  }

  async function look(): Promise<void> {
    cancelFollowUp()
    wantsReport = false
    // Also while a code is shown: the relay may have let go of the report that followed it.
    const status = store.getState().heard?.status
    if (status === undefined || status === 'ended') return
    const at = clock()
    store.setState({ look: { at } })
    await session.look().then(
      (serial) => store.setState({ look: { at, serial } }),
      (error: unknown) => store.setState({ look: { at, problem: toFailure(error).message } }),
    )
  }

  const dueFreezes = () =>
    store.getState().heard?.status === 'ended' ? [] : store.getState().calls.filter(isDue)

  async function postFreezes(): Promise<void> {
    const posts = dueFreezes().map(({ agentId, serial }) =>
      session.freeze(agentId, serial).then(
        () => notePosting(serial),
        (error: unknown) => notePosting(serial, toFailure(error).message),
      ),
    )
    await Promise.all(posts)
    clearTimeout(retry)
    if (dueFreezes().length > 0) retry = setTimeout(postFreezes, FREEZE_RETRY)
  }

  function disconnect(): void {
    listening?.abort()
    wantsReport ||= followUp !== undefined
    cancelFollowUp()
  }

  function connect(isAsked: boolean): void {
    disconnect()
    const { heard, look } = store.getState()
    if (heard?.status === 'ended') return
    wantsReport ||= isAsked || !look?.serial || !isRecent(look.at, LOOK_PAUSE, clock())
    listening = new AbortController()
    store.setState({ relay: 'connecting' })
    void postFreezes()
    void session.listen(listening.signal)
  }

  return {
    store,
    server: pairing.server,
    passkeyId: pairing.passkeyId,
    disconnect,
    resume: () => connect(false),
    refresh: () => connect(true),

    /** It is kept first, and sent until the relay has it. */
    async freeze(about: string, agentId?: string): Promise<void> {
      const isWaiting = dueFreezes().some((call) => call.agentId === agentId)
      if (!isWaiting) await record(session.takeSerial(), { kind: 'freeze', about, agentId })
      await postFreezes()
    },

    /** Rejects if the passkey was not used. Whatever happens after that shows among the calls. */
    async call<Name extends PhoneCommand>(
      subject: Subject,
      command: Name,
      input: PhoneInput<Name>,
    ): Promise<void> {
      let sending: number | undefined
      try {
        const serial = await session.call(command, input, (serial) => {
          sending = serial
          return record(serial, subject)
        })
        await notePosting(serial)
      } catch (error) {
        if (sending === undefined) throw error
        await notePosting(sending, toFailure(error).message)
      }
    },

    dismiss: (serial: number) => changeCalls((all) => all.filter((call) => call.serial !== serial)),
  }
}
