import { type Command, InvalidArgumentError, Option } from 'commander'
import { MAX_WAIT_SECONDS } from '@/lib/api/provider/payments'
import { loadBuying } from '../../fetch'
import { attemptsEnded } from '../../fetch/attempts'
import { tidy } from '../../fetch/sweep'
import type { Connection } from '../../link/connection'
import { followPolicies } from '../../mcp/listed'
import { createServer } from '../../mcp/server'
import { serveStdio } from '../../mcp/stdio'
import { followPairing } from '../../mcp/wallet'
import { tokenFor } from '../../pairings'
import type { Context } from '../context'
import { portOption, runServer } from '../serving'

const DEFAULT_PORT = 8402
/** Most clients give up on a call after 60 s, and a fetch needs time of its own. */
const DEFAULT_WAIT_SECONDS = 20
const GRACE = 1500
/** By then a client has listed the tools, and its model has yet to call one. */
const SETTLED = 1000

type Options = { http?: boolean; port: number; wait: number; tools: 'usable' | 'all' }

function readSeconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text.trim()) && Number(text) <= MAX_WAIT_SECONDS) return Number(text)
  throw new InvalidArgumentError(`It must be a number from 0 to ${MAX_WAIT_SECONDS}.`)
}

export function define(command: Command, context: Context): void {
  command
    .description('Serve the wallet’s tools to an MCP assistant, on stdio or on a loopback port.')
    .option('--http', 'serve Streamable HTTP at /mcp and SSE at /sse, and print their token')
    .addOption(
      portOption(DEFAULT_PORT, 'serve HTTP on this port, or with 0 on any free one').implies({
        http: true,
      }),
    )
    .option(
      '--wait <seconds>',
      'how long a call waits for the owner before it answers "pending"',
      readSeconds,
      DEFAULT_WAIT_SECONDS,
    )
    .addOption(
      new Option('--tools <which>', 'list the tools that the agent’s policies can use, or all')
        .choices(['usable', 'all'])
        .default('usable'),
    )
    .action(async (options: Options) => {
      await (options.http ? overHttp(context, options) : overStdio(context, options))
      // A response that was paid for is kept for whoever asks next, so it is worth staying for.
      await attemptsEnded()
      // The process ends once it is idle. A call that is still under way gets a moment to answer.
      setTimeout(() => process.exit(), GRACE).unref()
    })
}

function setupFor(wallet: Omit<Connection, 'close'>, home: string, { wait, tools }: Options) {
  void tidy(wallet, home)
  setTimeout(() => loadBuying().catch(() => {}), SETTLED).unref()
  const listed = tools === 'all' ? undefined : followPolicies(wallet)
  return { home, wallet, waitSeconds: wait, listed }
}

function overStdio({ home, name }: Context, options: Options) {
  const wallet = followPairing(home, () => tokenFor({ home, name }))
  return serveStdio(createServer(setupFor(wallet, home, options)))
}

/** The bearer token stands for one pairing, so this server never moves to another. */
function overHttp(context: Context, options: Options) {
  const { port } = options
  return runServer(context, 'mcp', port, async ({ connection: wallet, home, token }) => {
    const setup = setupFor(wallet, home, options)
    const { serveHttp } = await import('../../mcp/http')
    const server = await serveHttp({
      port,
      token,
      createServer: () => createServer(setup),
    })
    return { ...server, also: [{ key: 'sseUrl', label: 'SSE', value: server.sseUrl }] }
  })
}
