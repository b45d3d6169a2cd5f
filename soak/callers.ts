/** The two doors to the wallet, with every call through them on record. */
import type { Page } from 'playwright-core'
import type { Address } from 'viem'
import { ReinsError } from '@/bridge/error'
import type { Connection } from '@/bridge/link/connection'
import type { Agent, Call, Log } from './evidence'
import type { Request } from './orders'

type Reply = { outcome: Call['outcome']; result?: unknown }
type Refusal = { data?: { reason?: string } }

declare const ethereum: { request(request: Request): Promise<unknown> }

export type Caller = {
  agent: Agent
  call(request: Request, payee?: Address): Promise<Reply & { startedAt: number }>
}

export function askPage(page: Page, request: Request): Promise<Reply> {
  return page
    .evaluate(
      (asked) =>
        ethereum.request(asked).then(
          (result): Reply => ({ outcome: 'answered', result }),
          (error: Refusal): Reply => ({ outcome: error.data?.reason ?? 'UNNAMED' }),
        ),
      request,
    )
    .catch((error: unknown) => {
      if (page.isClosed() || /closed|crashed/i.test(String(error))) return { outcome: 'lost' }
      throw error
    })
}

function askBridge({ request }: Connection, { method, params }: Request): Promise<Reply> {
  return request(method, params).then(
    (result) => ({ outcome: 'answered', result }),
    (error: unknown) => {
      if (error instanceof ReinsError) return { outcome: error.reason ?? 'UNNAMED' }
      throw error
    },
  )
}

async function recorded(
  log: Log,
  asked: Omit<Call, 'startedAt' | 'outcome'>,
  ask: () => Promise<Reply>,
) {
  const call: Call = { ...asked, startedAt: Date.now(), outcome: 'open' }
  log.calls.push(call)
  const reply = await ask()
  Object.assign(call, { outcome: reply.outcome, endedAt: Date.now() })
  return { ...reply, startedAt: call.startedAt }
}

/** `findPage` waits while the browser is down. */
export function pageCaller(log: Log, agent: Agent, findPage: () => Promise<Page>): Caller {
  return {
    agent,
    async call(request, payee) {
      const page = await findPage()
      const { method } = request
      return recorded(log, { method, door: 'page', payee }, () => askPage(page, request))
    },
  }
}

export function bridgeCaller(log: Log, agent: Agent, connection: Connection): Caller {
  return {
    agent,
    call: (request, payee) =>
      recorded(log, { method: request.method, door: 'bridge', payee }, () =>
        askBridge(connection, request),
      ),
  }
}
