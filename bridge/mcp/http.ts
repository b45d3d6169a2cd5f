/** Streamable HTTP at /mcp, and the older SSE transport at /sse, on one port. */
import { randomUUID } from 'node:crypto'
import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js'
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js'
import { isInitializeRequest } from '@modelcontextprotocol/sdk/types.js'
import { type Exchange, HttpError, serveLoopback } from '../http/loopback'

/** Few clients end their sessions, so past this many the one unused for longest is closed. */
export const MAX_SESSIONS = 100

type Session = StreamableHTTPServerTransport | SSEServerTransport
type Options = { port: number; token: string; createServer(): McpServer }

export async function serveHttp({ port, token, createServer }: Options) {
  const sessions = new Map<string, Session>()

  async function open(id: string, session: Session): Promise<void> {
    sessions.set(id, session)
    session.onclose = () => sessions.delete(id)
    await createServer().connect(session)
    if (sessions.size > MAX_SESSIONS) await sessions.values().next().value?.close()
  }

  function resume<Kind extends Session>(id: string, kind: new (...args: never[]) => Kind): Kind {
    const session = sessions.get(id)
    if (!(session instanceof kind))
      throw new HttpError(404, 'This session has ended. Connect again.', -32001)
    sessions.delete(id)
    sessions.set(id, session)
    return session
  }

  async function streamable({ request, response, body }: Exchange): Promise<void> {
    const known = request.headers['mcp-session-id']
    if (typeof known === 'string')
      return resume(known, StreamableHTTPServerTransport).handleRequest(request, response, body)
    if (!isInitializeRequest(body))
      throw new HttpError(400, 'Send "initialize" first, then its Mcp-Session-Id header.')
    const id = randomUUID()
    const session = new StreamableHTTPServerTransport({ sessionIdGenerator: () => id })
    await open(id, session)
    await session.handleRequest(request, response, body)
  }

  function handle(exchange: Exchange): Promise<void> {
    const { request, response, url, body } = exchange
    const path = url.pathname.replace(/\/$/, '')
    if (path === '/mcp') return streamable(exchange)
    if (path === '/sse' && request.method === 'GET') {
      const session = new SSEServerTransport('/messages', response)
      return open(session.sessionId, session)
    }
    if (path === '/messages' && request.method === 'POST') {
      const session = resume(url.searchParams.get('sessionId') ?? '', SSEServerTransport)
      return session.handlePostMessage(request, response, body)
    }
    throw new HttpError(404, 'MCP is at /mcp (Streamable HTTP) and at GET /sse (SSE).')
  }

  const server = await serveLoopback({ port, token, handle })
  return {
    url: `${server.url}/mcp`,
    sseUrl: `${server.url}/sse`,
    async close(): Promise<void> {
      await Promise.all([...sessions.values()].map((session) => session.close()))
      await server.close()
    },
  }
}
