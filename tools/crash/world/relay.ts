/** The part of ntfy's API that Reins uses. The real one would deliver by the real clock. */
import type { Post } from '@/lib/features/relay/ntfy'
import { json } from './http'
import type { Service } from './network'

export function createRelay(): Service {
  const kept: { topic: string; line: string }[] = []
  const listeners: { topics: string[]; write(line: string): void }[] = []
  const isPoll = (path: string) => path.includes('poll=1')

  return {
    name: 'relay',
    stepOf: ({ method, path }) =>
      method === 'POST'
        ? { kind: 'send', what: 'post' }
        : { kind: 'read', what: isPoll(path) ? 'poll' : 'listen' },
    answer({ method, path, body }) {
      if (path === '/v1/health') return json({ healthy: true })
      if (method === 'POST') {
        const { topic, message }: Post = JSON.parse(body)
        const [id, time] = [crypto.randomUUID(), Math.floor(Date.now() / 1000)]
        const line = `${JSON.stringify({ event: 'message', id, time, topic, message })}\n`
        kept.push({ topic, line })
        for (const { topics, write } of listeners) if (topics.includes(topic)) write(line)
        return { status: 200, body: line }
      }
      const topics = path.split('/')[1]?.split(',') ?? []
      const lines = kept.filter(({ topic }) => topics.includes(topic)).map(({ line }) => line)
      if (isPoll(path)) return { status: 200, body: lines.join('') }
      // What comes while the answer is on its way waits in the stream.
      const early: string[] = []
      const listener = { topics, write: (line: string) => void early.push(line) }
      listeners.push(listener)
      function stream(write: (line: string) => void): void {
        Object.assign(listener, { write })
        for (const line of early) write(line)
      }
      return { status: 200, body: '', stream }
    },
  }
}
