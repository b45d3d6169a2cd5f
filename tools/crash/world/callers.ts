/** Those who talk to the wallet: an agent's page or program, and the owner's screens. */
import type { Request } from '@/bridge/client/request'
import { ReinsError } from '@/bridge/error'
import type { OwnerMessage } from '@/lib/api/owner/channel'
import type { WalletView } from '@/lib/api/owner/views'
import { encodeBody, type PageRequest } from '@/lib/api/provider/channel'
import { createCalls } from '@/lib/base/concurrency/calls'
import { fromFailure } from '@/lib/base/errors/wallet-error'
import type { Origin } from '@/lib/core/sites/site'
import type { PageLine } from '@/lib/provider/pages'
import type { OwnerPort } from '@/sandbox/owner-port'
import type { Extension, Running } from './extension'

export const PASSWORD = 'correct horse battery'

/** After a stop it sends what is unanswered again, under the same ids, as the relay and the bridge do. */
export function openLine(extension: Extension, origin: Origin | undefined): Request {
  const calls = createCalls<string, PageRequest>()
  let line: PageLine | undefined

  function connect({ life, openPage }: Running): void {
    if (line || life.isStopped) return
    line = openPage(origin, (message) => {
      if (life.isStopped || !('id' in message)) return
      const { id, result, error } = JSON.parse(JSON.stringify(message))
      if (error) calls.reject(id, new ReinsError(error))
      else calls.resolve(id, result)
    })
    for (const request of calls.notes()) send(request)
  }

  function send(request: PageRequest): void {
    line?.receive({ ...request })
    request.retry = true
  }

  extension.onStart(connect)
  extension.onStop(() => {
    line = undefined
  })
  return (method, params) => {
    const request = { id: crypto.randomUUID(), body: encodeBody(method, params) }
    const reply = calls.open(request.id, request)
    if (line) send(request)
    else extension.reach().then(connect)
    return reply
  }
}

/** Each command has a port of its own. A stop closes it, and the owner does not learn the outcome. */
export function createOwner(extension: Extension): OwnerPort {
  async function exchange<Result>(
    find: (message: OwnerMessage) => Result | undefined,
    command?: object,
  ): Promise<Result> {
    const { life, openScreen } = await extension.reach()
    const { promise, resolve, reject } = Promise.withResolvers<Result>()
    const hangUp = () => reject(new Error('The owner’s port was closed.'))
    if (life.isStopped) hangUp()
    const leave = extension.onStop(hangUp)
    const screen = openScreen((message) => {
      const found = find(message)
      if (found !== undefined) resolve(found)
    })
    if (command) screen.receive(structuredClone({ id: 1, ...command }))
    return promise.finally(() => {
      leave()
      screen.close()
    })
  }

  return {
    view: () => exchange<WalletView>((message) => ('view' in message ? message.view : undefined)),
    async call(command, input, proof = { password: PASSWORD }) {
      const asked = { command, input: input ?? {}, proof }
      const reply = await exchange((message) => ('id' in message ? message : undefined), asked)
      if ('failure' in reply) throw fromFailure(reply.failure)
      return reply.output as never
    },
  }
}
