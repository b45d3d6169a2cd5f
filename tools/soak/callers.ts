/** The two doors to the wallet, with every call through them on record. */
import type { Page } from 'playwright-core'
import type { Request as BridgeRequest } from '@/bridge/client/request'
import { ReinsError } from '@/bridge/error'
import type { Agent, Call, Log } from './evidence'
import type { Request } from './orders'

type Reply = Pick<Call, 'outcome' | 'message' | 'paidNothing'> & { result?: unknown }
type Refusal = { message: string; data?: { reason?: string; outcomeUnknown?: boolean } }

declare const ethereum: { request(request: Request): Promise<unknown> }

export type Caller = {
  agent: Agent
  door: Call['door']
  /** `payee` says that the request asks to pay that order. */
  call(request: Request, payee?: string): Promise<Reply & { startedAt: number }>
}

function refused({ message, data: { reason = 'UNNAMED', outcomeUnknown } = {} }: Refusal): Reply {
  // By the provider's docs, only these two leave open whether money moved.
  const paidNothing = !outcomeUnknown && reason !== 'DISCONNECTED'
  return { outcome: reason, message, paidNothing }
}

export async function askPage(page: Page, request: Request): Promise<Reply> {
  try {
    const answer = await page.evaluate(
      (asked) =>
        ethereum.request(asked).then(
          (result) => ({ result }),
          ({ message, data }: Refusal) => ({ refusal: { message, data } }),
        ),
      request,
    )
    return 'refusal' in answer ? refused(answer.refusal) : { outcome: 'answered', ...answer }
  } catch (error) {
    if (page.isClosed() || /closed|crashed/i.test(String(error))) return { outcome: 'lost' }
    throw error
  }
}

function askBridge(send: BridgeRequest, { method, params }: Request): Promise<Reply> {
  return send(method, params).then(
    (result) => ({ outcome: 'answered', result }),
    (error: unknown) => {
      if (error instanceof ReinsError) return refused(error as Refusal)
      throw error
    },
  )
}

async function recorded(
  log: Log,
  asked: Pick<Call, 'method' | 'door' | 'payee'>,
  ask: () => Promise<Reply>,
) {
  const call: Call = { ...asked, startedAt: Date.now(), outcome: 'open' }
  log.calls.push(call)
  const { result, ...ending } = await ask()
  Object.assign(call, ending, { endedAt: Date.now() })
  return { ...ending, result, startedAt: call.startedAt }
}

/** `findPage` waits while the browser is down. */
export function pageCaller(log: Log, agent: Agent, findPage: () => Promise<Page>): Caller {
  const door = 'page'
  return {
    agent,
    door,
    async call(request, payee) {
      const page = await findPage()
      return recorded(log, { method: request.method, door, payee }, () => askPage(page, request))
    },
  }
}

export function bridgeCaller(log: Log, agent: Agent, send: BridgeRequest): Caller {
  const door = 'bridge'
  return {
    agent,
    door,
    call: (request, payee) =>
      recorded(log, { method: request.method, door, payee }, () => askBridge(send, request)),
  }
}
