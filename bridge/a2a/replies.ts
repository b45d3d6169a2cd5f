/** What an agent says to a message. A new kind of message is one function and one line in `replies`. */
import { randomUUID } from 'node:crypto'
import { Message } from '@a2a-js/sdk'
import { AgentEvent, type AgentExecutor } from '@a2a-js/sdk/server'
import { AESP_EXTENSION, type Card } from '@/lib/identity/card'
import type { Connection } from '../link/connection'

type Agent = { card: Card; connection: Connection }
type Part = { text: string } | { data: object; mediaType: 'application/json' }
type Reply = (agent: Agent, data: unknown) => Part[] | Promise<Part[]>

const introduce: Reply = ({ card: { name, description, skills, capabilities } }) => [
  { text: `${name}. ${description} Its capabilities: ${skills.map(({ id }) => id).join(', ')}.` },
  {
    data: { type: 'identity', certificate: capabilities.extensions[0]?.params.certificate },
    mediaType: 'application/json',
  },
]

/** By the `type` in a message's data part. A message without one is taken as `identify`. */
const replies = new Map<unknown, Reply>([['identify', introduce]])

const decline: Reply = () => [
  { text: `This agent takes messages of these types only: ${[...replies.keys()].join(', ')}.` },
  { data: { type: 'unsupported', supported: [...replies.keys()] }, mediaType: 'application/json' },
]

export function createExecutor(agent: Agent): AgentExecutor {
  return {
    async execute({ userMessage, contextId }, events) {
      const data = userMessage.parts.find(({ content }) => content?.$case === 'data')?.content
        ?.value
      const parts = await (replies.get(data?.type ?? 'identify') ?? decline)(agent, data)
      const message = { messageId: randomUUID(), contextId, role: 'ROLE_AGENT', parts }
      events.publish(
        AgentEvent.message(Message.fromJSON({ ...message, extensions: [AESP_EXTENSION] })),
      )
      events.finished()
    },
    // Every reply is a message, so there is never a task to cancel.
    async cancelTask() {},
  }
}
