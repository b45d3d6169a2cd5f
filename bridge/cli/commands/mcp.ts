import { once } from 'node:events'
import { type Command, InvalidArgumentError } from 'commander'
import { MAX_WAIT_SECONDS } from '@/lib/provider/api'
import { bearerTokenFor } from '../../http/token'
import { openConnection } from '../../link/connection'
import { createServer, type Setup } from '../../mcp/server'
import { serveStdio } from '../../mcp/stdio'
import { followPairing } from '../../mcp/wallet'
import { tokenFor } from '../../pairings'
import type { Context } from '../context'

const DEFAULT_PORT = 8402
/** Most clients give up on a call after 60 s, and a fetch needs time of its own. */
const DEFAULT_WAIT_SECONDS = 20
const GRACE = 1500

type Options = { http?: boolean; port?: number; wait: number }

function numberUpTo(most: number, form: RegExp) {
  return (text: string): number => {
    if (form.test(text.trim()) && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`It must be a number from 0 to ${most}.`)
  }
}

export function define(command: Command, context: Context): void {
  command
    .description('Serve the wallet’s tools to an MCP assistant, on stdio or on a loopback port.')
    .option('--http', 'serve Streamable HTTP at /mcp and SSE at /sse, and print their token')
    .option(
      '--port <number>',
      `serve HTTP on this port, or with 0 on any free one (default: ${DEFAULT_PORT})`,
      numberUpTo(65535, /^\d+$/),
    )
    .option(
      '--wait <seconds>',
      'how long a call waits for the owner before it answers "pending"',
      numberUpTo(MAX_WAIT_SECONDS, /^\d+(\.\d+)?$/),
      DEFAULT_WAIT_SECONDS,
    )
    .action(async ({ http, port, wait }: Options) => {
      const { home, name } = context
      const findToken = () => tokenFor({ home, name })
      if (http || port !== undefined)
        await overHttp(context, await findToken(), port ?? DEFAULT_PORT, wait)
      else await overStdio({ home, waitSeconds: wait, wallet: followPairing(home, findToken) })
      // The process ends once it is idle. A call that is still under way gets a moment to answer.
      setTimeout(() => process.exit(), GRACE).unref()
    })
}

const overStdio = (setup: Setup) => serveStdio(createServer(setup))

async function overHttp(context: Context, pairing: string, port: number, waitSeconds: number) {
  const { serveHttp } = await import('../../mcp/http')
  const { home } = context
  // The bearer token stands for this one pairing, so the server never moves to another.
  const setup = { home, waitSeconds, wallet: openConnection({ home, token: pairing }) }
  const token = bearerTokenFor(pairing, 'mcp')
  const { url, sseUrl, close } = await serveHttp({
    port,
    token,
    createServer: () => createServer(setup),
  })
  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')])
  context.print({ url, sseUrl, token }, [
    `Streamable HTTP  ${url}`,
    `SSE              ${sseUrl}`,
    `Header           Authorization: Bearer ${token}`,
  ])
  await interrupted
  await close()
}
