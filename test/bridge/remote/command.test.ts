import { readFile, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { expect, onTestFinished, test } from 'vitest'
import { acceptGrant } from '@/bridge/remote/accept'
import { termsFor } from '@/bridge/remote/request'
import { grantRequestSchema } from '@/lib/api/provider/grants'
import { COMMAND, scratchFolder } from '@/sandbox/files.mjs'
import { commandIn } from '@/test/rig/command'
import { createGrantRig, grantTo } from '@/test/rig/grants'
import { connectAssistant } from '@/test/rig/mcp'
import { createMachine, createRemoteRig } from '@/test/rig/remote'
import { usdc } from '@/test/rig/requests'
import { A, policy, refusal, useChain } from '@/test/rig/rig'

useChain()

test('the command makes a key once, takes a grant, and pays with the usual exit codes', async () => {
  const rig = await createGrantRig(policy({ maxAmountPerDay: 100 }))
  const home = await scratchFolder('remote')
  onTestFinished(() => rm(home, { recursive: true }))
  const reins = commandIn(home)
  const made = await reins.run('remote', 'init')
  const keyFile = join(home, 'remote/key.json')
  const { privateKey } = JSON.parse(await readFile(keyFile, 'utf8'))
  expect((await stat(keyFile)).mode & 0o777).toBe(0o600)
  expect(made.stdout + made.stderr).not.toContain(privateKey.slice(2))
  const { to } = JSON.parse(made.stdout)
  const again = await reins.json('remote', 'init', '--amount', '20', '--per', 'day')
  expect(grantRequestSchema.parse(again)).toMatchObject({
    to,
    chainId: 8453,
    permission: { data: { periodAmount: usdc(20), periodDuration: 86_400 } },
  })
  expect(await reins.json('pay', A, '1')).toMatchObject({
    exit: 7,
    error: { message: expect.stringMatching(/no grant yet/) },
  })

  const file = join(home, 'my grant.json')
  await writeFile(file, `\ufeff${JSON.stringify(await grantTo(rig, to), null, 2)}\r\n`, 'utf16le')
  expect(await reins.json('remote', 'use', file, '--rpc', rig.chain.rpcUrl)).toMatchObject({
    exit: 0,
    address: to,
    account: rig.page.address,
    summary: expect.stringContaining('You can pay 10 USDC once you have gas.'),
  })
  const { exit, links } = await reins.json('doctor')
  expect([exit, links.filter(({ state }) => state !== 'ok')]).toMatchObject([
    3,
    [{ link: 'fee', fix: expect.stringContaining(to) }],
  ])

  await rig.chain.fund(to, { eth: '1' })
  expect(await reins.json('pay', A, '7')).toMatchObject({ exit: 0, status: 'confirmed' })
  expect(await reins.json('pay', A, '7')).toMatchObject({
    exit: 3,
    error: { reason: 'POLICY_DENIED' },
  })
  expect((await reins.run('status')).stdout).toMatch(
    /^Agent .*3 of 10 USDC left \(day\).*Float for x402/s,
  )
  expect((await reins.run('freeze')).stderr).toMatch(/Only the owner can end the grant/)
})

test('an assistant is shown only the tools that work, and the others say why not', async () => {
  const { machine, chain } = await createRemoteRig()
  const env = { HOME: machine.home, REINS_HOME: machine.home }
  const { tools, call, close } = await connectAssistant(
    new StdioClientTransport({ command: process.execPath, args: [COMMAND, 'mcp'], env }),
  )
  onTestFinished(close)
  expect(
    tools
      .map(({ name }) => name)
      .sort()
      .join(' '),
  ).toBe(
    'reins_check reins_fetch reins_fetch_batch reins_history reins_pay reins_read reins_receive_address reins_status yault_check_balance yault_check_budget',
  )
  const bill = { to: A, amount: '2', reason: 'Invoice 3' }
  expect((await call('reins_pay', bill)).status).toBe('confirmed')
  expect((await call('reins_pay', bill)).duplicate).toBe(true)
  expect(await chain.balanceOf(A)).toBe(usdc(2))
  expect((await call('yault_check_budget')).summary).toMatch(/You can pay 8 USDC now/)
  expect((await call('reins_list_deals')).error.reason).toBe('UNSUPPORTED_METHOD')
  const { error } = await call('reins_swap', { sell: 'USDC', buy: 'ETH', amount: '1' })
  expect(error.message).toMatch(/^A remote agent cannot do this: aesp_swap/)
})

test('a silent node is this machine’s to replace, and not the owner’s', async () => {
  const { machine, agent } = await createRemoteRig()
  await machine.node.stop()
  expect((await refusal(agent.pay({ to: A, amount: '1' }))).message).toMatch(/remote set --rpc/)
})

test('a grant is read as it is really pasted, and refused if it is damaged or another key’s', async () => {
  const rig = await createRemoteRig()
  const { machine, grant } = rig
  const use = (text) => acceptGrant(machine.home, text, {})
  const json = JSON.stringify(grant)
  for (const text of [
    `Here it is:\n\`\`\`json\n${JSON.stringify([grant], null, 2)}\n\`\`\`\n`,
    json.replace(/.{72}/g, '$&\r\n> '),
    json.replace(/"(.*?)"/g, '“$1”'),
    JSON.stringify(JSON.stringify(grant, null, 2)),
  ])
    expect((await use(text)).agent.grant.amount).toBe(usdc(10))

  const other = await createMachine(rig)
  const { context } = grant
  for (const [using, words] of [
    [() => use(json.slice(0, 2000)), /not a whole grant/],
    [() => use(JSON.stringify({ to: machine.address })), /not a whole grant/],
    [
      () => use(JSON.stringify({ ...grant, context: context.slice(0, -200) })),
      /cut short or changed/,
    ],
    [() => use(json.replaceAll('989680', '989681')), /cut short or changed/],
    [() => use(JSON.stringify({ ...grant, chainId: '0x7a6a' })), /cut short or changed/],
    [() => other.use(grant), `the key on this machine is ${other.address}`],
    [async () => other.use(await grantTo(rig, other.address), { rpc: [] }), /--rpc: is needed/],
    [() => machine.use(grant, { float: '11' }), /--float: is more than/],
  ])
    expect((await refusal(using())).message).toMatch(words)
})

test('a request’s terms are read as people write them', async () => {
  const periodOf = async (per) => (await termsFor({ amount: '0.1 ETH', per })).permission
  expect(await periodOf('2 weeks')).toMatchObject({
    type: 'native-token-periodic',
    data: { periodDuration: 14 * 86_400 },
  })
  expect((await periodOf('12h')).data.periodDuration).toBe(12 * 3600)
  expect((await refusal(periodOf('1m'))).message).toMatch(/--per: must be a length of time/)
  expect((await refusal(termsFor({ per: 'day' }))).message).toBe('--per: needs --amount.')
})
