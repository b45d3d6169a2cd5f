/** Keeps a connection open for a moment, so that a payment follows its 402 with no new handshake. */
import { type ClientRequestArgs, Agent as PlainAgent } from 'node:http'
import { Agent as SecureAgent } from 'node:https'
import { SECOND } from '@/lib/base/time/duration'

/** Well inside any server's patience. A payment sent just as it hung up would be in doubt. */
const IDLE = SECOND

function agentOf(Base: typeof PlainAgent): PlainAgent {
  class Pools extends Base {
    override getName(options?: ClientRequestArgs & { pool?: string }): string {
      return `${super.getName(options)} ${options?.pool}`
    }
  }
  return new Pools({ keepAlive: true, timeout: IDLE })
}

const [plain, secure] = [agentOf(PlainAgent), agentOf(SecureAgent)]

/**
 * The options of a request. An open connection skips the lookup, so one that was made to an origin
 * that the owner allowed is never used for an origin that must be public.
 */
export function pooled(url: URL, privateHosts: readonly string[], pool: string | undefined) {
  if (pool === undefined) return { agent: false }
  const agent = url.protocol === 'https:' ? secure : plain
  return { agent, pool: `${pool} ${privateHosts.includes(url.origin)}` }
}
