import assert from 'node:assert/strict'
import { type Address, type Hex, verifyTypedData } from 'viem'
import type { Deal } from '@/bridge/client'
import { type Chain, startChain } from '@/sandbox/chain'
import { buildExtension } from '@/sandbox/extension'
import { checkBalances } from './balances'
import { approach, type Dealer } from './dealer'
import { startParty, together } from './party'
import type { Show } from './scenario'
import { thenTearDown } from './stage'

const BASKET = 'A week of groceries for four'
const LIMITS = { maxAmountPerTx: 100, maxAmountPerDay: 300 }

type Cast = Record<'buyer' | 'shop' | 'courier', Dealer>

/** Rejects unless the step was signed. */
async function signed(step: Promise<Deal>): Promise<void> {
  const { request } = await step
  if (request && !['signed', 'submitted', 'confirmed'].includes(request.status))
    throw new Error(`${request.summary} It is ${request.status}. ${request.error?.message ?? ''}`)
}

async function countersignAndFund(buyer: Dealer, seller: Dealer, dealId: string): Promise<void> {
  await seller.sees(dealId, 'buyer_signed')
  await signed(seller.deals.commit({ dealId }))
  await buyer.sees(dealId, 'fully_signed')
  await signed(buyer.deals.fund({ dealId }))
  await Promise.all([buyer.sees(dealId, 'escrowed'), seller.sees(dealId, 'escrowed')])
}

async function deliverAndRelease(buyer: Dealer, seller: Dealer, dealId: string, proof: string) {
  await signed(seller.deals.deliver({ dealId, proof }))
  await buyer.sees(dealId, 'delivered')
  await signed(buyer.deals.release({ dealId }))
  await seller.sees(dealId, 'completed')
  return buyer.sees(dealId, 'completed')
}

/** A commitment as any EIP-712 verifier takes it, once viem has accepted both signatures. */
async function evidenceOf({ commitment }: Deal) {
  assert.ok(commitment, 'The deal has no commitment.')
  const { domain, types, value: message, buyerSignature, sellerSignature } = commitment.signed
  const typedData = { domain, types, primaryType: 'Commitment' as const, message }
  for (const [address, signature] of [
    [message.buyerAgent, buyerSignature],
    [message.sellerAgent, sellerSignature],
  ] as [Address, Hex][])
    assert.ok(
      await verifyTypedData({ ...typedData, address, signature }),
      `${address} did not sign.`,
    )
  return { state: commitment.state, typedData, buyerSignature, sellerSignature }
}

async function play({ buyer, shop, courier }: Cast, chain: Chain, { say }: Show) {
  const escrow = { name: 'Escrow', address: chain.contracts.escrow }
  await Promise.all([
    buyer.owner.allowPeers(shop.url, courier.url),
    shop.owner.allowPeers(buyer.url),
    courier.owner.allowPeers(buyer.url),
  ])
  await say('Three owners have a wallet each. The buyer’s agent may spend 100 USDC at a time.')

  const order = await approach(buyer, shop, { item: BASKET, price: '105', terms: ['Packed today'] })
  await say(
    'The buyer finds the shop by its card and offers 105. Each owner agrees to trust the other.',
  )
  await shop.deals.counter({ dealId: order, price: '118', reason: 'Berries are out of season.' })
  const { offer } = await buyer.sees(order, 'countering')
  await buyer.deals.accept({ dealId: order, agreementHash: offer.agreementHash })
  await say(`The shop counters with ${offer.price}, and the buyer accepts.`)

  async function review() {
    const terms = await buyer.owner.readReview(/118 USDC/)
    await say(`This first order is over the limit, so the buyer’s owner reads: “${terms}”`)
    await buyer.owner.approve()
  }
  await Promise.all([signed(buyer.deals.commit({ dealId: order })), review()])
  await countersignAndFund(buyer, shop, order)
  await say('The owner approves, the shop countersigns, and 118 USDC go into escrow.')

  const ride = await approach(buyer, courier, { item: 'Delivery to the door', price: '7.5' })
  await courier.deals.accept({ dealId: ride })
  await buyer.sees(ride, 'accepted')
  await signed(buyer.deals.commit({ dealId: ride }))
  await countersignAndFund(buyer, courier, ride)
  await checkBalances(chain, [[escrow, 118 + 7.5]])
  await say(
    'The courier accepts 7.50. That is within the policy, so it is signed and funded unasked.',
  )

  const deals = [
    await deliverAndRelease(buyer, shop, order, 'Three bags, handed to the courier'),
    await deliverAndRelease(buyer, courier, ride, 'Left at the door'),
  ]
  await say(
    'The shop and the courier record their deliveries, and the buyer releases both escrows.',
  )

  const day = (await buyer.budget()).budgets[0]?.windows.find(({ window }) => window === 'day')
  assert.equal(day?.used, '125.5', `The buyer’s budget counts ${day?.used} USDC, not 125.5.`)
  const balances = await checkBalances(chain, [
    [buyer, 500 - 118 - 7.5],
    [shop, 118],
    [courier, 7.5],
    [escrow, 0],
  ])
  await say('The budget was charged once for each deal, and every balance on the chain adds up.')
  return { balances, json: { commitments: await Promise.all(deals.map(evidenceOf)) } }
}

export function run(show: Show) {
  return thenTearDown(async (teardown) => {
    const building = buildExtension(show)
    const starting = startChain()
    await together([
      building.then(({ remove }) => teardown.add(remove)),
      starting.then(({ stop }) => teardown.add(stop)),
    ])
    const venue = { show, chain: await starting, extension: (await building).path, teardown }
    show.log?.('Setting up three wallets…')
    const [buyer, shop, courier] = await together([
      startParty(venue, { name: 'Buyer', conditions: LIMITS, usdc: '500' }),
      startParty(venue, { name: 'Shop', conditions: LIMITS }),
      startParty(venue, { name: 'Courier', conditions: LIMITS }),
    ])
    return play({ buyer, shop, courier }, venue.chain, show)
  })
}
