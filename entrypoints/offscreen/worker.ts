import type { KeyRequest } from '@/lib/keys/messages'
import { createKeyServer } from '@/wasm/serve'

const serve = createKeyServer()

// Each start of the service worker brings a new port. They all share the one session.
self.onmessage = ({ data, ports: [port] }) => {
  if (data !== 'port' || !port) return
  port.onmessage = async (event: MessageEvent<KeyRequest>) => {
    port.postMessage(await serve(event.data))
  }
}
