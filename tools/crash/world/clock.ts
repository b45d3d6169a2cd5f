/**
 * Simulated time. It stands still while anything runs, and then jumps to the next event. Events run
 * one at a time, so a run takes the same course every time, and a minute of waiting costs nothing.
 */
import { setImmediate as nextTask, setTimeout as reallySleep } from 'node:timers/promises'
import { gunzipSync, gzipSync } from 'node:zlib'
import { seeded } from '@/tools/eval/seeded'
import type { Patch } from './patch'

type Event = { at: number; run(): unknown; isTimeout: boolean }

export type Clock = ReturnType<typeof installClock>

/** zlib's own streams work on other threads, where the clock would not wait for them. */
const inOneGo = (transform: (bytes: Buffer) => Buffer) =>
  class extends TransformStream<Uint8Array, Uint8Array> {
    constructor() {
      const chunks: Uint8Array[] = []
      super({
        transform: (chunk) => void chunks.push(chunk),
        flush: (output) => output.enqueue(transform(Buffer.concat(chunks))),
      })
    }
  }

/** Takes over the process's clocks, timers and chance. */
export function installClock(start: number, patch: Patch) {
  let now = start
  let events: Event[] = []
  let [immediates, eventsRun] = [0, 0]
  const held = new Set<Promise<unknown>>()
  const program = { calls: 0, waits: 0 }

  function schedule(delay: number, run: () => unknown, isTimeout: boolean): Event {
    const event = { at: now + Math.max(Math.ceil(delay), 1), run, isTimeout }
    events.splice(events.findLastIndex(({ at }) => at <= event.at) + 1, 0, event)
    return event
  }

  class Timeout {
    event: Event | undefined
    constructor(
      readonly task: () => void,
      readonly delay: number,
      readonly repeats: boolean,
    ) {
      this.refresh()
    }
    close = () => {
      events = events.filter((event) => event !== this.event)
    }
    refresh() {
      this.close()
      const run = () => {
        if (this.repeats) this.refresh()
        this.task()
      }
      this.event = schedule(this.delay, run, true)
      return this
    }
    ref = () => this
    unref = () => this
  }

  const setter =
    (repeats: boolean) =>
    (task: (...args: unknown[]) => void, delay = 0, ...args: unknown[]) =>
      new Timeout(() => task(...args), delay, repeats)
  const clear = (timeout?: { close(): void }) => timeout?.close()
  const { setImmediate } = globalThis
  patch(globalThis, {
    setTimeout: setter(false),
    setInterval: setter(true),
    clearTimeout: clear,
    clearInterval: clear,
    // fake-indexeddb does all its work in these.
    setImmediate(task: () => void) {
      immediates += 1
      return setImmediate(() => {
        immediates -= 1
        task()
      })
    },
    Date: new Proxy(Date, {
      construct: (real, args, target) =>
        Reflect.construct(real, args.length ? args : [now], target),
    }),
    CompressionStream: inOneGo(gzipSync),
    DecompressionStream: inOneGo(gunzipSync),
  })
  patch(Date, { now: () => now })
  patch(performance, { now: () => now - start })
  patch(AbortSignal, {
    timeout(delay: number) {
      const controller = new AbortController()
      schedule(delay, () => controller.abort(new DOMException('Timed out', 'TimeoutError')), true)
      return controller.signal
    },
  })

  // Each event draws afresh, so that a kept answer of the key worker changes no other draw.
  let draws = seeded(start, 'chance')
  const hex = (digits: number) =>
    Array.from({ length: digits }, () => draws.between(0, 15).toString(16)).join('')
  patch(Math, { random: () => draws.fraction() })
  patch(crypto, {
    randomUUID: () => `${hex(8)}-${hex(4)}-4${hex(3)}-8${hex(3)}-${hex(12)}`,
    getRandomValues(array: ArrayBufferView) {
      const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
      bytes.set(bytes.map(draws.random))
      return array
    },
  })

  function hold<Result>(work: Promise<Result>): Promise<Result> {
    held.add(work)
    return work.finally(() => held.delete(work))
  }

  // WebCrypto works on other threads too.
  for (const name of ['digest', 'importKey', 'exportKey', 'sign', 'verify'] as const) {
    const real = crypto.subtle[name]
    patch(crypto.subtle, {
      [name]: (...args: unknown[]) => hold(Reflect.apply(real, crypto.subtle, args)),
    })
  }

  const isWorking = () => program.calls > 0 && program.waits === 0

  /** Waits until all that is left waits for an event. */
  async function untilIdle(): Promise<void> {
    for (let quietTasks = 0; quietTasks < 2; ) {
      await Promise.allSettled(held)
      await (isWorking() ? reallySleep(1) : nextTask())
      // Only after a task has all that followed from the last one begun.
      quietTasks = immediates > 0 || held.size > 0 || isWorking() ? 0 : quietTasks + 1
    }
  }

  async function counted<Result>(count: keyof typeof program, work: Promise<Result>) {
    program[count] += 1
    return work.finally(() => {
      program[count] -= 1
    })
  }

  return {
    /** An event outside the wallet. The next one waits for its promise. */
    after: (delay: number, run: () => unknown) => void schedule(delay, run, false),
    sleep: (delay: number) => new Promise<void>((resolve) => schedule(delay, resolve, false)),
    /** A service worker's timeouts end with it. */
    dropTimeouts(): void {
      events = events.filter(({ isTimeout }) => !isTimeout)
    },

    /** Stops the clock for real work, which must not itself wait for the clock. */
    hold,
    /** The same for the bridge, which uses real files and sockets, except while it is `waiting`. */
    running: <Result>(work: Promise<Result>) => counted('calls', work),
    waiting: <Result>(wait: Promise<Result>) => counted('waits', wait),

    /** Lets time pass until `work` ends. It fails if that takes longer than `limit`. */
    async drive<Result>(work: Promise<Result>, limit: number): Promise<Result> {
      let hasEnded = false
      void Promise.allSettled([work]).then(() => {
        hasEnded = true
      })
      for (await untilIdle(); !hasEnded; await untilIdle()) {
        const event = events.shift()
        if (!event || event.at > start + limit) throw new Error('The run never came to an end.')
        now = event.at
        draws = seeded(start, `event ${++eventsRun}`)
        await event.run()
      }
      return work
    },
  }
}
