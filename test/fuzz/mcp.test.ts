import { pad } from 'viem'
import { expect, test } from 'vitest'
import { tools } from '@/bridge/mcp/tools'
import { assistantIn } from '@/test/bridge/fetch/assistant'
import { startShopping } from '@/test/bridge/fetch/shop'
import { dealing } from '@/test/rig/deals'
import { nameFeed, nameUniswap, refreshFeeds } from '@/test/rig/market'
import { A, B, policy, useChain } from '@/test/rig/rig'
import { trading } from '@/test/rig/trader'
import { fuzz, patience } from './fuzz'
import { approveEverything, damagedCalls, expectForeseen, useWatch } from './whole-wallet'

useChain({ market: true })
useWatch()

const dealId = '7b0c5a52-6a57-4d0b-9d0a-0d6f6f1f6a11'
const chain = 31337
const payment = { to: A, amount: '$1.50', asset: 'USDC', chain, reason: 'Beans', again: true }
const request = { method: 'POST', headers: { 'x-page': '2' }, body: '{"q":1}', maxAmount: 1 }
const steps = ['accept', 'cancel_deal', 'fund', 'release', 'refund', 'collect', 'get_deal']

const argumentsFor = ({ requestId, agentId, vault }) => ({
  yault_check_balance: { address: A, chain: 'eip155:31337', token: 'USDC' },
  yault_check_budget: { agent_id: agentId },
  yault_list_agents: { parent_wallet_id: agentId, status_filter: 'all' },
  reins_check: payment,
  reins_pay: payment,
  reins_swap: { sell: 'USDC', buy: 'ETH', amount: 1, maxSlippage: '0.5%', priceOnly: false },
  reins_call: {
    to: B,
    function: 'buy(uint256,(address,bytes)[])',
    args: [7, [[A, '0x01']]],
    value: '0',
  },
  reins_fetch: { ...request, bodyEncoding: 'utf8', priceOnly: false, reason: 'Data' },
  reins_fetch_batch: { ...request, maxTotal: '1' },
  reins_read: { file: 'response.json', offset: 10 },
  reins_receive_address: { chain, asset: 'USDC' },
  reins_history: { search: 'Beans', since: '2020-01-01', until: 'today', status: 'paid', limit: 5 },
  reins_status: { requestId },
  reins_cancel: { requestId },
  reins_list_coins: { chain },
  reins_sign_psbt: { psbt: 'cHNidP8=', broadcast: false, chain },
  reins_propose_policy: { policy: policy({ maxAmountPerDay: '5', allowListAddresses: [A] }) },
  yault_deposit: { amount: '1', vault_id: vault, chain },
  yault_redeem: { shares: '1', vault_id: vault },
  yault_create_allowance: { to_wallet_id: A, amount: '1', type: 'recurring', frequency: 'daily' },
  yault_cancel_allowance: { allowance_id: pad('0x01') },
  reins_offer: { item: 'Tea', price: 2, terms: ['Soon'], metadata: { a: [1] }, ttlSeconds: 60 },
  reins_counter: { dealId, price: '3', deadline: '2030-01-01T00:00:00Z' },
  reins_reject: { dealId, reason: 'Dear', finalPrice: 1 },
  reins_list_deals: { unsent: true, limit: 5 },
  reins_commit: { dealId, chain, arbitrator: B, escrowRequired: true },
  reins_deliver: { dealId, deliveryHash: pad('0x01') },
  yault_file_dispute: { recipient_index: dealId, reason_code: 'other', evidence_hash: pad('0x01') },
  ...Object.fromEntries(steps.map((step) => [`reins_${step}`, { dealId }])),
})

/** Addresses are added after the damage, so that every request goes to the test's own server. */
function addressed(name, damaged, url) {
  const args = damaged?.constructor === Object ? damaged : { damaged }
  if (name === 'reins_fetch') return { ...args, url }
  if (name === 'reins_offer') return { ...args, peer: url }
  const { maxTotal, ...each } = args
  return name === 'reins_fetch_batch' ? { maxTotal, requests: [{ ...each, url }] } : args
}

test(
  'every tool answers damaged arguments by its schema, or names the problem',
  patience,
  async () => {
    const shop = await startShopping(dealing({ maxAmountPerTx: 10 }, 'full'), trading())
    const { rig } = shop
    await refreshFeeds(rig.chain)
    await nameUniswap(rig)
    await nameFeed(rig)
    const { url } = await shop.serve((_, response) => response.end('goods'))
    const { call } = await assistantIn(shop)
    const { requestId } = await call('reins_pay', payment)
    const seeds = argumentsFor({ requestId, ...rig.page, ...rig.chain.contracts })
    // A search has no address to give, and would reach the public catalogue.
    expect([...Object.keys(seeds), 'reins_search'].sort()).toEqual(
      tools.map(({ name }) => name).sort(),
    )

    const answered = approveEverything(rig.wallet)
    await fuzz(200, damagedCalls(Object.entries(seeds)), async ([name, args]) => {
      const { error } = await call(name, addressed(name, args, url))
      await answered()
      expectForeseen(error)
      expect(error?.message.length ?? 0).toBeLessThan(2000)
      return error === undefined
    })
  },
)
