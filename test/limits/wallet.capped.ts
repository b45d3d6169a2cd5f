/** The limits that docs/reference states for what reaches the wallet. */
import { encodeFunctionData, parseAbi, toHex } from 'viem'
import { createSiweMessage } from 'viem/siwe'
import { describe, expect, test } from 'vitest'
import { openBackup } from '@/components/backup/file'
import { parsePolicyFile } from '@/lib/core/policy/import'
import { parseCertificateFile } from '@/lib/features/identity/certificate-file'
import { MARKET } from '@/sandbox/market/addresses'
import { serve } from '@/test/bridge/fetch/server'
import { createParties, offer } from '@/test/rig/deals'
import { createMarketRig } from '@/test/rig/market'
import { A, blocking, createRig, ORIGIN, policy, proof, useChain } from '@/test/rig/rig'
import { expectLimit, expectRate, nested, refusalOf } from './limit'

useChain({ market: true })

const MB = 2 ** 20
const text = (length) => 'x'.repeat(length)
const list = (length, item) => Array.from({ length }, (_, index) => item(index))
const addressAt = (index) => toHex(index + 1, { size: 20 })
const asking = (params) => `{"method":"eth_chainId","params":${params}}`
const ofLength = (length) => asking(`["${text(length - asking('[""]').length)}"]`)
const typed = (types, message) => ({
  types,
  primaryType: 'Note',
  domain: { chainId: 31337 },
  message,
})

describe('a connected page’s', () => {
  const pay = (page, fields) => page.request('aesp_pay', [{ to: A, amount: '1', ...fields }])
  const call = (page, fields) => page.request('aesp_call', [{ to: A, ...fields }])

  test.each([
    ['request', MB, /1 MB/, (page, size) => page.send(ofLength(size))],
    [
      'values',
      12_000,
      /12000 values/,
      (page, size) => page.send(asking(`[${Array(size - 2).fill(0)}]`)),
    ],
    ['nesting', 64, /64 deep/, (page, size) => page.send(asking(nested(size - 1)))],
    [
      'batch',
      50,
      /50 calls/,
      (page, size) => page.batch(list(size, () => page.tokenCall('transfer', A, 1n))),
    ],
    ['reason', 500, /500/, (page, size) => pay(page, { reason: text(size) })],
    ['amount', 100, /[12]00 characters/, (page, size) => pay(page, { amount: '1'.repeat(size) })],
    [
      'PSBT',
      200_000,
      /200,?000|too l/i,
      (page, size) => page.request('aesp_signPsbt', [{ psbt: 'A'.repeat(size) }]),
    ],
    ['call data', 100_000, /100000 characters/, (page, size) => call(page, { data: text(size) })],
    [
      'call arguments’ nesting',
      8,
      /nested/,
      (page, size) =>
        call(page, { function: `f(uint8${'[]'.repeat(size - 1)})`, args: nested(size, '1') }),
    ],
    [
      'typed data’s fields',
      500,
      /500/,
      (page, size) => {
        // The rest are the two types, and the domain's field.
        const fields = list(size - 3, (index) => ({ name: `f${index}`, type: 'bool' }))
        const message = Object.fromEntries(fields.map(({ name }) => [name, true]))
        return page.signTyped(typed({ Note: fields }, message))
      },
    ],
    [
      'typed data’s values',
      10_000,
      /10000 values/,
      (page, size) =>
        page.signTyped(
          typed({ Note: [{ name: 'all', type: 'bool[]' }] }, { all: Array(size - 2).fill(true) }),
        ),
    ],
  ])('%s', async (_, most, named, attempt) => {
    const { page } = await createRig(blocking({ maxAmountPerTx: 0 }))
    await expectLimit({ most, named }, (size) => attempt(page, size))
  })

  test('swap of very many steps is unread', async () => {
    const { page } = await createMarketRig(blocking({ allowListMethods: ['swap'] }))
    const abi = parseAbi(['function multicall(bytes[])', 'function refundETH()'])
    const multicall = (calls) =>
      encodeFunctionData({ abi, functionName: 'multicall', args: [calls] })
    const refund = encodeFunctionData({ abi, functionName: 'refundETH' })
    const deep = list(200, () => 0).reduce((inner) => multicall([inner]), refund)
    for (const data of [multicall(Array(4000).fill(refund)), deep])
      expect(await refusalOf(() => page.transact({ to: MARKET.swapRouter, data }))).toMatch(
        /cannot read/,
      )
  })
})

describe('the rate of', () => {
  const signIn = ({ address }, index) =>
    createSiweMessage({
      address,
      chainId: 31337,
      domain: new URL(ORIGIN).host,
      uri: ORIGIN,
      nonce: `nonce${10_000 + index}`,
      version: '1',
    })

  test.each([
    ['open requests', 2000, /2000 requests open/, (page) => page.request('eth_chainId')],
    [
      'attestations and cards',
      250,
      /250 attestations/,
      (page) => page.request('aesp_introduce', [{}]),
    ],
    [
      'readiness checks',
      20,
      /readiness 20 times/,
      (page) => page.request('aesp_checkReadiness', [{}]),
    ],
    [
      'free signatures',
      60,
      /60 requests a minute/,
      (page, index) => page.request('personal_sign', [toHex(signIn(page, index)), page.address]),
    ],
    [
      'waiting reviews',
      20,
      /20 requests already wait/,
      (page, index) => page.request('aesp_pay', [{ to: addressAt(index), amount: '5' }]),
    ],
  ])('%s', async (_, most, named, attempt) => {
    const { page } = await createRig(policy({ maxAmountPerTx: 1 }))
    await expectRate({ most, named }, (index) => attempt(page, index))
  })

  test.each([
    ['requests', 500, /500 requests in 10/, 'eth_chainId'],
    ['reads', 120, /read the chain too often/, 'eth_blockNumber'],
  ])('%s by a page that is not connected', async (_, most, named, method) => {
    const page = (await createRig(policy())).open('https://stranger.example')
    await expectRate({ most, named }, () => page.request(method))
  })
})

test('the size of a request by a page that is not connected', async () => {
  const page = (await createRig(policy())).open('https://stranger.example')
  await expectLimit({ most: 128 * 1024, named: /128 kB/ }, (size) => page.send(ofLength(size)))
})

test.each([
  ['item', 200, (size) => ({ item: text(size) })],
  ['description', 1000, (size) => ({ description: text(size) })],
  ['terms', 20, (size) => ({ terms: list(size, String) })],
])('an offer’s %s', async (field, most, fieldsOf) => {
  const { buyer, seller } = await createParties()
  const named = new RegExp(`${field}.*${most}`)
  await expectLimit({ most, named }, (size) => offer(buyer.page, seller.page, fieldsOf(size)))
})

describe('a file’s', () => {
  const padded = (json, size) => json.padEnd(size)
  const onePolicy = (conditions) => JSON.stringify(policy(conditions))

  test.each([
    ['size, for a policy', 1e6, /1 MB/, (size) => parsePolicyFile(padded(onePolicy({}), size))],
    ['policies', 50, /50/, (size) => parsePolicyFile(`[${Array(size).fill(onePolicy({}))}]`)],
    [
      'list of payees',
      1000,
      /1000 entries/,
      (size) => parsePolicyFile(onePolicy({ allowListAddresses: list(size, addressAt) })),
    ],
    ['nesting', 8, /nested/, (size) => parsePolicyFile(nested(size))],
    [
      'size, for a certificate',
      250_000,
      /250 kB/,
      (size) => parseCertificateFile(padded('{}', size)),
    ],
  ])('%s', (_, most, named, attempt) => expectLimit({ most, named }, attempt))

  test('size, for a backup', async () => {
    const rig = await createRig(policy())
    const megabyte = new Blob([text(MB)])
    const file = new Blob(Array(129).fill(megabyte))
    expect(await refusalOf(() => openBackup(rig.owner, file, () => {}))).toMatch(/128 MB/)
  })
})

test('a node that answers without end is hung up on', async () => {
  const rig = await createRig(policy())
  const megabyte = Buffer.alloc(MB, ' ')
  let longest = 0
  const { url } = await serve((_, response) => {
    let sent = 0
    function more(error) {
      longest = Math.max(longest, ++sent)
      if (!error) response.write(megabyte, more)
    }
    more()
  })
  const setting = { chainId: rig.chain.chainId, rpcUrl: url }
  expect(await refusalOf(() => rig.owner('network.setNode', setting, proof))).toMatch(/node/i)
  expect(longest).toBeGreaterThan(31)
  expect(longest).toBeLessThan(64)
})
