/** A node is believed, so one that lies can mislead. But no answer may break the wallet for good. */
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { MINUTE } from '@/lib/base/time/duration'
import { btcPolicy, SHOP, start } from '@/test/chains/bitcoin/setup'
import { createSolanaRig, inSol, someone } from '@/test/chains/solana/rig'
import { createMarketRig } from '@/test/rig/market'
import { A, policy, useChain } from '@/test/rig/rig'
import { trading } from '@/test/rig/trader'
import { damage } from './damage'
import { fuzz, patience } from './fuzz'
import { approveEverything, errorOf, expectForeseen, useWatch } from './whole-wallet'

useChain({ market: true })
useWatch()

/** Lets `spoil` rewrite what the wallet's nodes answer. Only the wallet asks with no credentials. */
function interceptNodes() {
  const real = fetch
  const nodes = { spoil: undefined }
  vi.stubGlobal('fetch', async (target, options) => {
    const response = await real(target, options)
    if (!nodes.spoil || options?.credentials !== 'omit') return response
    const text = await response.text()
    const asked = `${new URL(target).pathname} ${options.body?.slice(0, 90)}`
    return new Response(nodes.spoil?.(text, asked) ?? text, response)
  })
  return nodes
}

/**
 * For each input the agent makes one of `requests`, the wallet follows it and the owner looks at the
 * books. Of every `every` answers meanwhile, one is damaged. At the end an honest node must do.
 */
async function fuzzAnswers(runs, rig, requests, mine = () => {}) {
  const { page, browser, wallet } = rig
  const nodes = interceptNodes()
  const answered = approveEverything(wallet)
  let asked = 0
  const ask = ([method, params]) => page.request(method, [{ ...params, reason: `No. ${++asked}` }])
  async function follow() {
    await answered()
    await mine()
    await browser.advance(10_000)
  }

  const inputs = fc.tuple(
    fc.constantFrom(...requests),
    fc.nat(5),
    fc.integer({ min: 3, max: 6 }),
    damage,
  )
  await fuzz(runs, inputs, async ([request, first, every, spoil]) => {
    const damaged = []
    let count = first
    nodes.spoil = (text, question) => {
      if (count++ % every > 0) return text
      damaged.push([question, spoil(text)])
      return damaged.at(-1)[1]
    }
    const error = await errorOf(ask(request))
    await follow()
    const errors = [
      error,
      await errorOf(page.request('aesp_getSpendable', [{}])),
      await errorOf(page.request('aesp_getStatement', [{}])),
    ]
    nodes.spoil = undefined
    try {
      errors.forEach(expectForeseen)
    } catch (fault) {
      const shown = damaged.map(([question, answer]) => `${question} → ${answer.slice(0, 150)}`)
      throw new Error([fault.message.slice(0, 400), ...shown].join('\n'))
    }
    return error === undefined
  })

  await browser.advance(10 * MINUTE)
  const { requestId } = await ask(requests[0])
  await expect
    .poll(async () => {
      await follow()
      return page.request('aesp_getRequest', [{ requestId }])
    })
    .toMatchObject({ status: 'confirmed' })
  expectForeseen()
}

test('an EVM node’s answers', patience, async () => {
  const rig = await createMarketRig(
    trading({ allowListMethods: ['swap', 'transfer'], maxAmountPerDay: 9000 }),
  )
  await fuzzAnswers(12, rig, [
    ['aesp_pay', { to: A, amount: '0.01', asset: 'USDC' }],
    ['aesp_pay', { to: A, amount: '0.00001', asset: 'ETH' }],
    ['aesp_swap', { sell: 'USDC', buy: 'ETH', amount: '1' }],
    ['aesp_pay', { to: A, amount: '20000', asset: 'USDC' }],
  ])
})

test('a Solana node’s answers', patience, async () => {
  const rig = await createSolanaRig(policy(), inSol({}))
  const payment = { to: rig.other.address, chain: rig.chainId }
  await fuzzAnswers(16, rig, [
    ['aesp_pay', { ...payment, amount: '0.01', asset: 'USDC' }],
    ['aesp_pay', { ...payment, to: someone(), amount: '0.01', asset: 'SOL' }],
    ['aesp_pay', { ...payment, amount: '20000', asset: 'USDC' }],
  ])
})

test('an Esplora server’s answers', patience, async () => {
  const { rig, bitcoin, chainId: chain } = await start(['0.5', '0.5', '0.5'], btcPolicy({}))
  const payment = { to: SHOP.address, chain, asset: 'BTC' }
  const requests = ['0.0001', '5'].map((amount) => ['aesp_pay', { ...payment, amount }])
  await fuzzAnswers(12, rig, requests, () => bitcoin.mine())
})
