import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import {
  CallToolRequestSchema,
  type ContentBlock,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
} from '@modelcontextprotocol/sdk/types.js'
import { parse } from '@/lib/base/errors/parse'
import { inline } from '@/lib/base/text/visible'
import { version } from '@/package.json'
import { instructions } from './instructions'
import type { Listed } from './listed'
import { inToolTerms, problemOf } from './problem'
import { readArguments } from './read-arguments'
import { answerSchemaOf, argumentsSchemaOf, listingOf, resultOf } from './result'
import type { Call, Tool } from './tool'
import { tools } from './tools'

export type Setup = Pick<Call, 'wallet' | 'home' | 'waitSeconds'> & {
  /** The time that a call may take, on top of its wait for the owner. */
  workingSeconds?: number
  /** Without it, every tool is listed. A tool answers whether it is listed or not. */
  listed?: Listed | undefined
}

/** With the usual wait, a call ends well before a client's 60 s. */
const WORKING_SECONDS = 28

/** The server for one client. It starts without the wallet. */
export function createServer({
  workingSeconds = WORKING_SECONDS,
  listed,
  ...setup
}: Setup): McpServer {
  const mcp = new McpServer({ name: 'reins', title: 'Reins wallet', version }, { instructions })
  // `registerTool` would answer bad arguments itself, with no reason that a program can read.
  const { server } = mcp
  server.registerCapabilities({ tools: { listChanged: listed !== undefined } })
  let hasListed = false
  server.setRequestHandler(ListToolsRequestSchema, async () => {
    const shown = (await listed?.current()) ?? tools
    hasListed = true
    return { tools: shown.map(listingOf) }
  })
  server.onclose = listed?.onChange(() => {
    if (hasListed) server.sendToolListChanged().catch(() => {})
  })
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, extra) => {
    const tool = tools.find(({ name }) => name === params.name)
    if (!tool)
      throw new McpError(ErrorCode.InvalidParams, `There is no tool ${inline(params.name)}.`)

    const { signal, sendNotification } = extra
    const progressToken = params._meta?.progressToken
    let progress = 0
    const attached: ContentBlock[] = []
    const call: Call = {
      ...setup,
      answerBy: performance.now() + (setup.waitSeconds + workingSeconds) * 1000,
      signal,
      isCancelled: () => signal.aborted && mcp.isConnected(),
      attach: (block) => void attached.push(block),
      progress(message) {
        if (progressToken === undefined) return
        const note = { progressToken, progress: ++progress, message }
        // A client that has gone must not fail a payment that is under way.
        sendNotification({ method: 'notifications/progress', params: note }).catch(() => {})
      },
    }
    const answer = await answerOf(tool, params.arguments, call)
    const error = answer.error && inToolTerms(answer.error, tool.argumentFor)
    return resultOf(tool, { ...answer, error }, attached)
  })
  return mcp
}

async function answerOf(tool: Tool, args: Record<string, unknown> | undefined, call: Call) {
  try {
    const written = readArguments(argumentsSchemaOf(tool), args)
    return answerSchemaOf(tool).parse(await tool.run(parse(tool.input, written), call))
  } catch (error) {
    return { error: problemOf(error) }
  }
}
