/** Each way to ask the wallet, timed where its caller stands. */
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import type { Page } from 'playwright-core'
import { COMMAND } from '@/sandbox/files.mjs'
import type { Teardown } from '@/sandbox/teardown'
import type { Attempt, Timed } from './row'
import type { Stage } from './stage'

declare const ethereum: { request(call: { method: string; params: unknown[] }): Promise<unknown> }

export const INTERFACES = ['page', 'library', 'mcp', 'command', 'rpc', 'screens'] as const
export type Interface = (typeof INTERFACES)[number]

export type Caller = {
  offers(attempt: Attempt): boolean
  /** Makes the attempts together. */
  ask(attempts: Attempt[]): Promise<{ ms: number; answers: unknown[] }>
  /** The milliseconds of the least that can be asked this way. */
  noOp(): Promise<number>
}

type Call = NonNullable<Attempt['provider']>
type Env = Record<string, string>

const NO_OP: Call = ['eth_chainId']
const MAX_OUTPUT = 2 ** 27

export async function timed(task: () => Promise<unknown>): Promise<Timed> {
  const start = performance.now()
  const answer = await task()
  return { ms: performance.now() - start, answer }
}

/** A caller in this process. `pick` takes its form of an attempt. */
export function inNode<Form>(
  pick: (attempt: Attempt) => Form | undefined,
  send: (form: Form) => Promise<unknown>,
  noOp: () => Promise<unknown>,
): Caller {
  return {
    offers: (attempt) => pick(attempt) !== undefined,
    async ask(attempts) {
      const forms = attempts.map(pick).filter((form) => form !== undefined)
      const { ms, answer } = await timed(() => Promise.all(forms.map(send)))
      return { ms, answers: answer as unknown[] }
    },
    noOp: async () => (await timed(noOp)).ms,
  }
}

function fromPage(page: Page): Caller {
  const send = (calls: Call[]) =>
    page.evaluate(async (calls) => {
      const start = performance.now()
      const answers = await Promise.all(
        calls.map(([method, ...params]) => ethereum.request({ method, params })),
      )
      return { ms: performance.now() - start, answers }
    }, calls)
  return {
    offers: ({ provider }) => provider !== undefined,
    ask: (attempts) => send(attempts.flatMap(({ provider }) => (provider ? [provider] : []))),
    noOp: async () => (await send([NO_OP])).ms,
  }
}

async function overMcp({ sandbox, ask }: Stage, teardown: Teardown): Promise<Caller> {
  const client = new Client({ name: 'bench', version: '1' })
  await client.connect(new StdioClientTransport(sandbox.info.mcp))
  teardown.add(() => client.close())
  async function send([name, args]: NonNullable<Attempt['mcp']>) {
    const { isError, content, structuredContent } = await client.callTool({ name, arguments: args })
    if (isError) throw new Error(`${name}: ${JSON.stringify(content)}`)
    return structuredContent ?? content
  }
  // No tool does nothing, so this is each of the two hops.
  const noOp = () => client.ping().then(() => ask(...NO_OP))
  return inNode(({ mcp }) => mcp, send, noOp)
}

function byCommand(env: Env): Caller {
  const node = (args: string[]) =>
    promisify(execFile)(process.execPath, args, { env, maxBuffer: MAX_OUTPUT })
  return inNode(
    ({ command }) => command,
    async (args) => JSON.parse((await node([COMMAND, ...args, '--json'])).stdout),
    () => node(['--eval', '']),
  )
}

async function overRpc(env: Env, teardown: Teardown): Promise<Caller> {
  const args = [COMMAND, 'rpc', '--port', '0', '--json']
  const server = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] })
  const exited = once(server, 'exit')
  teardown.add(() => (server.kill() ? exited : Promise.resolve()))
  const [line] = await Promise.race([
    once(createInterface(server.stdout), 'line'),
    exited.then(() => Promise.reject(new Error('reins rpc did not start.'))),
  ])
  const { url, token } = JSON.parse(line) as Record<'url' | 'token', string>
  async function send([method, ...params]: Call) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    })
    const { result, error } = (await response.json()) as { result: unknown; error?: Error }
    if (error) throw new Error(`${method}: ${error.message}`)
    return result
  }
  return inNode(
    ({ provider, paired }) => provider ?? paired,
    send,
    () => send(NO_OP),
  )
}

/** The screen is open only for its own turn, since an open one is sent every change. */
const fromScreens = ({ withOwner }: Stage): Caller => ({
  offers: ({ screens }) => screens !== undefined,
  ask: ([attempt]) =>
    withOwner(async (owner) => {
      await owner.timeNoOp()
      const { ms = Number.NaN, answer } = (await attempt?.screens?.(owner)) ?? {}
      return { ms, answers: [answer] }
    }),
  noOp: () => withOwner((owner) => owner.timeNoOp().then(owner.timeNoOp)),
})

export async function openInterfaces(
  stage: Stage,
  teardown: Teardown,
): Promise<Record<Interface, Caller>> {
  const { sandbox, reins, ask } = stage
  const { env } = sandbox.info.mcp
  return {
    page: fromPage(sandbox.page),
    library: inNode(
      ({ library }) => library,
      (use) => use(reins),
      () => ask(...NO_OP),
    ),
    mcp: await overMcp(stage, teardown),
    command: byCommand(env),
    rpc: await overRpc(env, teardown),
    screens: fromScreens(stage),
  }
}
