/** The wallet on its edges, started again whenever it stops. */
import '@/sandbox/in-node/globals'
import './alarms'
import { createSignal } from '@/lib/base/concurrency/signal'
import { serveScreens } from '@/lib/owner/screens'
import { createTimers } from '@/lib/platform/timers'
import { servePages } from '@/lib/provider/pages'
import { openWallet } from '@/lib/wallet'
import { EXTENSION } from '@/sandbox/in-node/browser'
import type { Plot } from '../points'
import type { Clock } from './clock'
import { createKeyWorker } from './keys'
import { createLife, type Life } from './life'
import type { Patch } from './patch'
import { createStorage, NOTHING_STORED, type Stored } from './storage'

const RESTART = 100

export type Running = {
  life: Life
  openScreen: Awaited<ReturnType<typeof serveScreens>>
  openPage: ReturnType<typeof servePages>
}

export type Extension = ReturnType<typeof createExtension>

export function createExtension(clock: Clock, plot: Plot, patch: Patch, stored: Stored) {
  const [started, stopped] = [createSignal<Running>(), createSignal()]
  let life: Life | undefined
  let running: Running | undefined
  let restarts = true
  const storage = createStorage(plot, patch, () => life)
  const keys = createKeyWorker(clock, plot, stored !== NOTHING_STORED)

  function onStop(): void {
    running = undefined
    storage.closeConnections()
    stopped.emit()
    // By then its last promises have settled, and all its timeouts are set.
    clock.after(1, clock.dropTimeouts)
    if (restarts) clock.after(RESTART, () => void start())
  }

  async function start(): Promise<void> {
    const mine = createLife(onStop)
    life = mine
    const wallet = await mine.unlessStopped(() =>
      openWallet({
        keys: keys.channelOf(mine),
        vaultSlots: [storage.slot('vault', mine), storage.slot('vault copy', mine)],
        sessionSlot: storage.slot('session', mine),
        clock: Date.now,
        createTimer: createTimers(),
        async saveFile() {},
      }),
    )
    const openScreen = await mine.unlessStopped(() => serveScreens(wallet, EXTENSION))
    running = { life: mine, openScreen, openPage: servePages(wallet) }
    started.emit(running)
  }

  return {
    keys,
    start,
    load: () => storage.load(stored),
    onStart: started.subscribe,
    onStop: stopped.subscribe,
    life: () => life ?? createLife(() => {}),

    /** The service worker that runs now, or the next one. */
    reach(): Promise<Running> {
      const { promise, resolve } = Promise.withResolvers<Running>()
      if (running) resolve(running)
      return promise.finally(started.subscribe(resolve))
    },

    /** Stops it for good, and gives what it had stored. */
    async quit(): Promise<Stored> {
      restarts = false
      life?.stop()
      await clock.sleep(RESTART)
      life = undefined
      return storage.save()
    },
  }
}
