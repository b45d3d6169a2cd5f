/** `npm run check:package -- [pack] [git]`: installs Reins outside the checkout, and uses it there. */
import assert from 'node:assert/strict'
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { erc20Abi } from 'viem'
import type { ReadyInfo } from '@/sandbox'
import { createChainClient } from '@/sandbox/client'
import { ROOT } from '@/sandbox/files.mjs'
import { MERCHANT } from '@/sandbox/paid-server'
import { run, runNpm } from '@/sandbox/run.mjs'
import { type Teardown, withTeardown } from '@/sandbox/teardown'

const PAYEE = '0x1111111111111111111111111111111111111111'
const SCRIPT = `import { connect } from 'reins'
const reins = await connect()
/** @type {\`0x\${string}\`} */
const address = reins.account.address
// @ts-expect-error Were the types missing, this would pass.
reins.account.missing
console.log(address)
`

// What npm told this script about the checkout would mislead the npm that it starts.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_local_prefix$/.test(name)),
)

/** Each gives what to `npm install`. A git URL has the last commit, not the working files. */
const sources: Record<string, (folder: string, signal: AbortSignal) => Promise<string>> = {
  async pack(folder, signal) {
    await runNpm(['pack', '--silent', '--pack-destination', folder], { env, signal })
    return join(folder, ...(await readdir(folder)))
  },
  async git(folder, signal) {
    const repository = join(folder, 'reins.git')
    await run('git', ['clone', '--quiet', '--bare', '--single-branch', ROOT, repository], {
      signal,
    })
    return `git+${pathToFileURL(repository)}`
  },
}

export async function main(args: string[], signal: AbortSignal): Promise<void> {
  for (const name of args.length > 0 ? args : Object.keys(sources)) {
    const source = sources[name]
    if (!source) throw new Error(`There is no source "${name}". Name pack, git or both.`)
    await withTeardown(async (teardown) => {
      const folder = await mkdtemp(join(tmpdir(), 'reins-package-'))
      teardown.add(() => rm(folder, { recursive: true }))
      const cwd = await install(folder, await source(folder, signal), signal)
      const info = await startSandbox(cwd, teardown, signal)
      await payByMcp(info, teardown)
      await useLibrary(cwd, info)
      await writePhoneApp(cwd)
      await teardown.run()
    })
    console.log(
      `${name}: the sandbox ran, an MCP client paid, the library connected, and the phone’s app was written.`,
    )
  }
}

async function install(folder: string, spec: string, signal: AbortSignal): Promise<string> {
  const cwd = join(folder, 'project')
  await mkdir(cwd)
  await writeFile(join(cwd, 'package.json'), '{}')
  const flags = ['--no-audit', '--no-fund', '--prefer-offline']
  await runNpm(['install', ...flags, spec], { cwd, env, signal })
  const installed = await readdir(join(cwd, 'node_modules'))
  assert(!installed.includes('hardhat'), 'Uniswap’s packages brought Hardhat with them.')
  return cwd
}

async function writePhoneApp(cwd: string): Promise<void> {
  await run(join(cwd, 'node_modules/.bin/reins'), ['phone', 'site'], { cwd })
  assert.ok((await readdir(join(cwd, 'site/reins'))).includes('app.js'))
}

async function startSandbox(cwd: string, teardown: Teardown, signal: AbortSignal) {
  const child = spawn(join(cwd, 'node_modules/.bin/reins'), ['sandbox', '--headless'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const closed = once(child, 'close')
  teardown.add(() => {
    child.kill('SIGINT')
    return closed
  })
  for await (const line of createInterface({ input: child.stdout, signal }))
    return JSON.parse(line) as ReadyInfo
  throw new Error('The sandbox ended before it was ready.')
}

async function payByMcp({ mcp, paidUrl, rpc, chainId, usdc }: ReadyInfo, teardown: Teardown) {
  const client = new Client({ name: 'package-check', version: '1' })
  teardown.add(() => client.close())
  await client.connect(new StdioClientTransport({ ...mcp, cwd: tmpdir() }))
  const chain = createChainClient(rpc, chainId)
  const purchases = [
    { name: 'reins_pay', arguments: { to: PAYEE, amount: '5' }, payee: PAYEE, units: 5_000_000n },
    { name: 'reins_fetch', arguments: { url: paidUrl }, payee: MERCHANT, units: 10_000n },
  ] as const
  for (const { payee, units, ...call } of purchases) {
    const result = await client.callTool(call)
    assert(!result.isError, JSON.stringify(result.content))
    const read = { address: usdc, abi: erc20Abi, functionName: 'balanceOf', args: [payee] } as const
    assert.equal(await chain.readContract(read), units)
  }
}

async function useLibrary(cwd: string, { mcp, agent }: ReadyInfo): Promise<void> {
  await writeFile(join(cwd, 'script.mjs'), SCRIPT)
  const options = { cwd, env: mcp.env }
  const { stdout } = await promisify(execFile)(process.execPath, ['script.mjs'], options)
  assert.equal(stdout.trim(), agent.address)

  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
  const flags = '--noEmit --checkJs --strict --skipLibCheck --module nodenext --types node'.split(
    ' ',
  )
  const typeRoots = ['--typeRoots', join(ROOT, 'node_modules/@types')]
  await run(process.execPath, [tsc, ...flags, ...typeRoots, 'script.mjs'], { cwd })
}
