/** Stands before a real ntfy, to do what a relay that is trusted with nothing may do. */
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import type { ReadableStream } from 'node:stream/web'
import type { Post } from '@/lib/features/relay/ntfy'
import { startServer } from '../port'

const OPEN_TO_PAGES = { 'access-control-allow-origin': '*' }

export async function startRelayProxy(upstream: string) {
  const deliver = (post: Post) => fetch(upstream, { method: 'POST', body: JSON.stringify(post) })
  const relay = {
    /** Everything that was posted, whatever became of it. */
    posts: [] as Post[],
    /** What is stored in a post's place. Its sender is told that all went well. */
    tamper: undefined as ((post: Post) => Post[]) | undefined,
    /** The status with which every request is refused. */
    refusal: undefined as number | undefined,
    /** The status with which a post alone is refused. */
    refusesPost: undefined as (() => number | undefined) | undefined,
    /** Stores a post, as anyone who knows its topic can. */
    deliver,
  }

  const { server, url, stop } = await startServer(async (request, response) => {
    try {
      const body = request.method === 'POST' ? await text(request) : undefined
      const refusal = relay.refusal ?? (body && relay.refusesPost?.())
      if (refusal) return void response.writeHead(refusal, OPEN_TO_PAGES).end('{}')
      const path = request.url ?? '/'
      const topic = /^\/([\w-]+)/.exec(path)?.[1]
      const post: Post | undefined = body && (topic ? { topic, message: body } : JSON.parse(body))
      if (post) relay.posts.push(post)
      if (post && relay.tamper) {
        for (const each of relay.tamper(post)) await deliver(each)
        return void response.writeHead(200, OPEN_TO_PAGES).end('{}')
      }
      const answer = await fetch(upstream + path, { method: request.method, body })
      response.writeHead(answer.status, OPEN_TO_PAGES)
      await pipeline(Readable.fromWeb(answer.body as ReadableStream), response)
    } catch {
      response.destroy()
    }
  })
  return Object.assign(relay, { url, stop, hangUp: () => server.closeAllConnections() })
}
