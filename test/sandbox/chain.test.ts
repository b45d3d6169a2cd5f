import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { parseEther } from 'viem'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { type ChainOptions, startChain } from '@/sandbox/chain'
import { mined } from '@/sandbox/client'
import { ROOT, scratchFolder } from '@/sandbox/files.mjs'
import { portIfFree } from '@/sandbox/port'

const A = '0x1111111111111111111111111111111111111111'
const folder = await scratchFolder('test')
afterAll(() => rm(folder, { recursive: true }))

const portOf = (url: string) => Number(new URL(url).port)

async function start(options?: ChainOptions) {
  const chain = await startChain(options)
  onTestFinished(chain.stop)
  return chain
}

test('a kept chain returns on its port with its balances, receipts and the present time', async () => {
  const stateFile = join(folder, 'kept.json')
  const first = await start({ stateFile })
  await first.fund(A, { usdc: '12.5', eth: '10' })
  const sent = await mined(first.client, first.client.sendTransaction({ to: A, value: 1n }))
  await first.stop()
  await new Promise((resolve) => setTimeout(resolve, 4000))

  const second = await start({ stateFile, port: portOf(first.rpcUrl) })
  expect(second.rpcUrl).toBe(first.rpcUrl)
  expect(await second.balanceOf(A)).toBe(12_500_000n)
  expect(await second.client.getBalance({ address: A })).toBe(parseEther('10') + 1n)
  expect(await second.client.getTransactionReceipt({ hash: sent.transactionHash })).toMatchObject({
    status: 'success',
    blockHash: sent.blockHash,
  })
  const before = Math.floor(Date.now() / 1000)
  await second.client.mine({ blocks: 1 })
  expect((await second.client.getBlock()).timestamp).toBeGreaterThanOrEqual(before - 1)
})

test('a port that is taken gives way to a free one', async () => {
  const first = await start()
  const second = await start({ port: portOf(first.rpcUrl), chainId: 10 })
  expect(second.rpcUrl).not.toBe(first.rpcUrl)
  expect(await second.client.getChainId()).toBe(10)
})

test('a damaged state file is reported', async () => {
  const stateFile = join(folder, 'damaged.json')
  await writeFile(stateFile, '{')
  await expect(start({ stateFile })).rejects.toThrow(/anvil did not start.*damaged\.json/s)
})

test('the chain is saved and ended even when its owner is killed outright', async () => {
  const stateFile = join(folder, 'killed.json')
  const script = `
    const { startChain } = await import('./sandbox/chain.ts')
    const chain = await startChain({ stateFile: ${JSON.stringify(stateFile)} })
    await chain.fund('${A}', { usdc: '3' })
    console.log(chain.rpcUrl)`
  const owner = spawn(process.execPath, ['--import=tsx', '--input-type=module', '-e', script], {
    cwd: ROOT,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const port = portOf(String(await once(owner.stdout, 'data')))
  owner.kill('SIGKILL')
  await expect.poll(() => portIfFree(port)).toBe(port)
  expect(await (await start({ stateFile })).balanceOf(A)).toBe(3_000_000n)
})
