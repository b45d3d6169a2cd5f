import { type Browser, browser } from 'wxt/browser'
import { OWNER_PORT, type OwnerMessage, viewAfter } from '@/lib/api/owner/channel'
import type { OwnerClient } from '@/lib/api/owner/client'
import type { Command, CommandInput, CommandOutput, Proof } from '@/lib/api/owner/commands'
import type { WalletView } from '@/lib/api/owner/views'
import { createCalls } from '@/lib/base/concurrency/calls'
import { fromFailure, WalletError } from '@/lib/base/errors/wallet-error'
import { decodeJson, encodeJson } from '@/lib/base/text/json'

const RECONNECT_DELAY = 100

/** Connects a screen to the service worker, and again whenever that restarts. */
export function connectOwner(onView: (view: WalletView) => void): OwnerClient {
  const calls = createCalls<number>()
  let lastId = 0
  let port: Browser.runtime.Port | undefined
  let view: WalletView | undefined

  function receive(text: string) {
    const message = decodeJson(text) as OwnerMessage
    if (!('id' in message)) {
      view = viewAfter(view, message)
      onView(view)
    } else if ('failure' in message) calls.reject(message.id, fromFailure(message.failure))
    else calls.resolve(message.id, message.output)
  }

  // A command is never sent twice: only the owner can tell whether it should be.
  function lose() {
    void browser.runtime.lastError
    port = undefined
    const message = 'Reins restarted before it answered. Check whether this took effect.'
    calls.rejectAll(new WalletError('INTERNAL', message))
    setTimeout(connected, RECONNECT_DELAY)
  }

  function connected(): Browser.runtime.Port {
    if (port) return port
    port = browser.runtime.connect({ name: OWNER_PORT })
    port.onMessage.addListener(receive)
    port.onDisconnect.addListener(lose)
    return port
  }

  connected()
  return {
    call<Name extends Command>(command: Name, input: CommandInput<Name>, proof?: Proof) {
      const reply = calls.open(++lastId)
      connected().postMessage(encodeJson({ id: lastId, command, input, proof }))
      return reply as Promise<CommandOutput<Name>>
    },
  }
}
