import { type Browser, browser } from 'wxt/browser'
import { OWNER_PORT, type OwnerMessage } from '@/lib/owner/channel'
import { refuseScreens, type serveScreens } from '@/lib/owner/screens'
import { PAGE_PORT, WAKE } from '@/lib/provider/channel'
import { toRpcFailure } from '@/lib/provider/dispatch'
import type { PageLine, servePages } from '@/lib/provider/pages'
import { identify } from '@/lib/sites/site'
import { decodeJson, encodeJson } from '@/lib/text/json'

type Port = Browser.runtime.Port

export type Doors = {
  pages: ReturnType<typeof servePages>
  screens: Awaited<ReturnType<typeof serveScreens>>
}

/** Step 1 of the gate: who a caller is comes from `port.sender`, which only the browser writes. */
export function listenForPorts(doors: Promise<Doors>): void {
  browser.runtime.onConnect.addListener((port) => {
    const { origin, tab, url, frameId } = port.sender ?? {}
    if (port.name === OWNER_PORT && origin === location.origin) return serveScreen(port, doors)
    if (port.name !== PAGE_PORT || !tab) return port.disconnect()
    const caller = identify(origin, frameId === 0 ? url : tab.url)
    const send = (message: unknown) => post(port, message)
    pipe(
      port,
      doors.then(
        ({ pages }) => pages(caller, send),
        (error: unknown) => ({
          close() {},
          receive: (message) => send({ id: Object(message).id, error: toRpcFailure(error) }),
        }),
      ),
    )
  })
}

function serveScreen(port: Port, doors: Promise<Doors>): void {
  const send = (message: OwnerMessage) => post(port, encodeJson(message))
  const line = doors
    .then(({ screens }) => screens, refuseScreens)
    .then((open): PageLine => {
      const { receive, close } = open(send)
      return { close, receive: (text) => receive(decodeJson(String(text))) }
    })
  pipe(port, line)
}

/** Listens at once, so that nothing is lost while the wallet is still loading. */
function pipe(port: Port, line: Promise<PageLine>): void {
  port.onMessage.addListener((message) => void line.then(({ receive }) => receive(message)))
  port.onDisconnect.addListener(() => {
    void browser.runtime.lastError
    void line.then(({ close }) => close())
  })
}

export function post(port: Port, message: unknown): void {
  try {
    port.postMessage(message)
  } catch {
    // The other end has gone. A page that comes back asks again.
  }
}

/** Has idle pages connect again, so that they hear of a change to their site. */
export async function wakePages(): Promise<void> {
  const tabs = await browser.tabs.query({ discarded: false })
  await Promise.allSettled(
    tabs.map(({ id }) => id !== undefined && browser.tabs.sendMessage(id, WAKE)),
  )
}
