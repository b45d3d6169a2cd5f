import { type Browser, browser } from 'wxt/browser'
import type { serveBridge } from '@/lib/bridge/door'
import { HOST_NAME } from '@/lib/bridge/wire'
import { MINUTE } from '@/lib/time/duration'
import type { CreateTimer } from '@/lib/time/timer'
import { post } from './ports'

/**
 * Keeps the native host running, which in turn keeps the service worker alive. Only the extension
 * can start the host, so while none is installed it looks again each minute, and when asked to.
 */
export function keepHostRunning(open: ReturnType<typeof serveBridge>, createTimer: CreateTimer) {
  const timer = createTimer('bridge', async () => connect())
  let port: Browser.runtime.Port | undefined

  function connect(): void {
    // Should the service worker be stopped with the port open, this alarm brings both back.
    timer.runAt(Date.now() + MINUTE)
    if (port) return
    const opened = browser.runtime.connectNative(HOST_NAME)
    const line = open((parcel) => post(opened, parcel))
    let hasRun = false
    port = opened
    opened.onMessage.addListener((parcel) => {
      hasRun = true
      line.receive(parcel)
    })
    opened.onDisconnect.addListener(() => {
      void browser.runtime.lastError
      port = undefined
      line.close()
      if (hasRun) timer.runAt(Date.now())
    })
  }

  return { connect }
}
