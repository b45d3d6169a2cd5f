/** What the command, the MCP server, the library and `reins rpc` cost, each in turns with its floor. */
import { execFile } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { cp, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { ListToolsResultSchema } from '@modelcontextprotocol/sdk/types.js'
import { COMMAND, ROOT, scratchFolder } from '@/sandbox/files.mjs'
import { startServer } from '@/sandbox/port'
import { table } from '@/tools/eval/table'
import { openInterfaces, timed } from '../features/interfaces'
import { setStage } from '../features/stage'
import { measurement } from '../measurement'
import { figure } from '../print'
import { mediansInTurns } from '../turns'

type Env = Record<string, string>

const script = (code: string) => ['--input-type=module', '--eval', code]

const MINIMAL_SERVER = script(`
  import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
  import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'
  const server = new McpServer({ name: 'minimal', version: '1' })
  server.registerTool('nothing', {}, () => ({ content: [] }))
  await server.connect(new StdioServerTransport())`)

const COMMANDS: Record<string, () => string[]> = {
  '--help': () => ['--help'],
  status: () => ['status'],
  pay: () => ['pay', `0x${randomBytes(20).toString('hex')}`, '0.01'],
  history: () => ['history'],
}

/** It rejects unless the process ends with 0. */
const timeNode = async (args: string[], env: Env) =>
  (await timed(() => promisify(execFile)(process.execPath, args, { env, cwd: ROOT }))).ms

async function timeListing(args: string[], env: Env): Promise<number> {
  const client = new Client({ name: 'bench', version: '1' })
  const transport = new StdioClientTransport({ command: process.execPath, args, env, cwd: ROOT })
  // A bare request, since `listTools` goes on to compile each schema in the client.
  const list = () => client.request({ method: 'tools/list' }, ListToolsResultSchema)
  const { ms } = await timed(() => client.connect(transport).then(list))
  await client.close()
  return ms
}

export const startup = measurement({
  keys: {
    commandOverNode: {
      meaning: 'the slowest of four commands from the package, over Node’s own start',
      goal: '2 or less',
    },
    checkoutOverNode: { meaning: 'the same, from a checkout', goal: '2 or less' },
    toolsOverMinimal: { meaning: 'until the MCP server has listed its tools, over a minimal one' },
    importOverViem: { meaning: 'a script that imports the library, over one that imports viem' },
    rpcOverHops: { meaning: 'a no-op by `reins rpc`, over one by the library and one by HTTP' },
  },
  async measure({ prepare, size, log }) {
    const setting = await prepare()
    const { teardown } = setting
    const stage = await setStage(setting)
    const callers = await openInterfaces(stage, teardown)
    // The rest of the environment could slow Node's own start, which would flatter every ratio.
    const { env } = stage.info.mcp
    const installed = await scratchFolder('package')
    teardown.add(() => rm(installed, { recursive: true }))
    for (const name of ['package.json', 'bin', 'dist'])
      await cp(join(ROOT, name), join(installed, name), { recursive: true })
    const packed = join(installed, 'bin/reins.mjs')
    const http = await startServer((request, response) => {
      request.resume().on('end', () => response.end('{}'))
    })
    teardown.add(http.stop)
    const post = async () => (await fetch(http.url, { method: 'POST', body: '{}' })).json()

    const rows: { name: string; ms: number; floorMs: number }[] = []
    type Task = () => Promise<number>
    async function worstOver(floor: Task, tasks: Record<string, Task>, rounds: number) {
      log(`${Object.keys(tasks).join(', ')}…`)
      const counts = size.short
        ? { rounds: 1, warmUp: 0 }
        : { rounds, warmUp: Math.ceil(rounds / 8) }
      const [floorMs = 0, ...times] = await mediansInTurns([floor, ...Object.values(tasks)], counts)
      rows.push(...Object.keys(tasks).map((name, at) => ({ name, ms: times[at] ?? 0, floorMs })))
      return Math.max(...times) / floorMs
    }
    const node = (args: string[]) => () => timeNode(args, env)
    const commandsFrom = (place: string, program: string) =>
      Object.fromEntries(
        Object.entries(COMMANDS).map(([name, args]) => [
          `\`${name}\`, from ${place}`,
          () => timeNode([program, ...args()], env),
        ]),
      )

    const idle = node(['--eval', ''])
    const figures = {
      commandOverNode: await worstOver(idle, commandsFrom('the package', packed), 7),
      checkoutOverNode: await worstOver(idle, commandsFrom('a checkout', COMMAND), 7),
      toolsOverMinimal: await worstOver(
        () => timeListing(MINIMAL_SERVER, env),
        { 'The list of tools': () => timeListing([packed, 'mcp'], env) },
        5,
      ),
      importOverViem: await worstOver(
        node(script("import 'viem'")),
        { 'Importing the library': node(script("import 'reins'")) },
        5,
      ),
      rpcOverHops: await worstOver(
        async () => (await callers.library.noOp()) + (await timed(post)).ms,
        { 'A no-op by `reins rpc`': callers.rpc.noOp },
        200,
      ),
    }
    const lines = rows.map(({ name, ms, floorMs }) => [name, figure(ms, 1), figure(floorMs, 1)])
    return {
      figures,
      details: { starts: rows },
      tables: [table(['In ms', 'Reins', 'Floor'], lines)],
    }
  },
})
