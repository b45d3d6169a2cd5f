/** The wallets that the stories show, on the sandbox's chains. */

import { type Abi, type Address, encodeFunctionData, getAddress, parseAbi, parseUnits } from 'viem'
import { z } from 'zod'
import type { ChainId } from '@/lib/chains/network'
import { parcelSchema } from '@/lib/features/deals/negotiation/parcel'
import { startBitcoin } from '@/sandbox/bitcoin'
import { startChain } from '@/sandbox/chain'
import { deployToken, mint } from '@/sandbox/deploy'
import { placeFramework } from '@/sandbox/framework'
import { SAMPLE_POLICIES, withSandboxDefaults } from '@/sandbox/policies'
import { startSolana } from '@/sandbox/solana'
import type { Teardown } from '@/sandbox/teardown'
import { createWallet, type GalleryWallet, type Site } from './wallet'

/** In the address book, and paid before. */
export const SHOP: Address = getAddress('0x5a0b54d5dc17e0aadc383d2db43b0a0d3e029c4c')
export const STRANGER: Address = getAddress('0x9d41c7e2b86f03a5d1e47c20b9f6a83e5c7d1b42')

export const usdc = (amount: number) => parseUnits(String(amount), 6)

/** A transaction that calls the function with this signature. */
export function calling(to: Address, signature: string, ...args: unknown[]) {
  const abi: Abi = parseAbi([`function ${signature}`] as string[])
  return { to, data: encodeFunctionData({ abi, args }) }
}

export type Scene = Awaited<ReturnType<typeof setScene>>

export async function setScene(teardown: Teardown) {
  const chain = await startChain()
  await placeFramework(chain.client)
  teardown.add(chain.stop)
  const solana = await startSolana()
  teardown.add(solana.stop)
  const bitcoin = await startBitcoin()
  teardown.add(bitcoin.stop)

  async function walletOnChains(): Promise<GalleryWallet> {
    const made = await createWallet()
    const { chainId, rpcUrl, usdc, contracts } = chain
    const { escrow, allowances } = contracts
    await made.call('network.add', {
      chainId,
      rpcUrl,
      usdc,
      name: 'Sandbox',
      coin: 'ETH',
      money: 'play',
    })
    await made.call('network.setContracts', { chainId, escrow, allowances })
    await made.call('wallet.configure', { chainId })
    for (const other of [solana, bitcoin])
      await made.call('network.setNode', { chainId: other.chain, rpcUrl: other.rpcUrl })
    return made
  }

  async function addAgent(
    to: GalleryWallet,
    label: string,
    policies: unknown[],
    parentId?: string,
  ) {
    const { agentId } = await to.call('agent.create', {
      label,
      parentId,
      policies: withSandboxDefaults(policies),
    })
    const address = getAddress(to.wallet.addressAt({ accountId: agentId, chainId: chain.chainId }))
    await chain.fund(address, { usdc: '2500', eth: '1' })
    const ask = await to.connect(`https://${label.toLowerCase()}.example`, agentId)
    return { id: agentId, address, ask }
  }

  const [empty, full, foreign] = [
    await walletOnChains(),
    await walletOnChains(),
    await walletOnChains(),
  ]
  const dealing = [
    { scope: 'commitment', conditions: { maxAmountPerTx: 100, maxAmountPerDay: 300 } },
  ]
  const shopper = await addAgent(full, 'Shopper', SAMPLE_POLICIES)
  const buyer = await addAgent(full, 'Buyer', dealing)
  const seller = await addAgent(full, 'Seller', dealing)
  const outsider = await addAgent(foreign, 'Outsider', dealing)
  const purposes = await addAgent(full, 'Bookkeeper', [
    {
      conditions: { maxAmountPerMonth: 300, allowListAddresses: [SHOP] },
      extensions: { name: 'Corner shop', budget: 'own' },
    },
    { conditions: { maxAmountPerDay: 10 }, extensions: { name: 'Small things' } },
    { conditions: { maxAmountPerDay: 5, allowListAddresses: [STRANGER] } },
  ])
  const trader = await addAgent(full, 'Trader', [
    {
      conditions: { maxAmountPerTx: 100, maxAmountPerDay: 500, allowListMethods: ['swap'] },
      extensions: { asset: 'USD', assets: ['USDC', 'ETH'], maxSlippage: 0.5 },
    },
  ])
  const child = await addAgent(
    full,
    'Groceries',
    [{ conditions: { maxAmountPerTx: 20, maxAmountPerDay: 50 } }],
    shopper.id,
  )

  const { owner } = await full.view()
  await chain.fund(getAddress(owner.address), { usdc: '48000', eth: '12' })
  const addressOn = (accountId: string, chainId: ChainId) =>
    full.wallet.addressAt({ accountId, chainId })
  await solana.fund(addressOn(shopper.id, solana.chain), { sol: '10', usdc: '1000' })
  bitcoin.fund(addressOn(shopper.id, bitcoin.chain), '0.5')

  const token = await deployToken(chain.client, { name: 'Points', symbol: 'PTS', decimals: 18 })
  await mint(chain.client, token, shopper.address, parseUnits('500', 18))

  await full.call('contact.save', { name: 'Corner shop', address: SHOP })
  const send = (transaction: object) => shopper.ask('eth_sendTransaction', [transaction])
  for (const [amount, reason] of [
    ['12.5', 'Coffee beans'],
    ['84', 'The week’s groceries'],
  ])
    await shopper.ask('aesp_pay', { to: SHOP, amount, reason })
  await full.allow(send(calling(chain.usdc, 'approve(address, uint256)', SHOP, usdc(40))))
  const { vault } = chain.contracts
  await full.allow(send(calling(chain.usdc, 'approve(address, uint256)', vault, usdc(50))))
  await full.allow(send(calling(vault, 'deposit(uint256, address)', usdc(50), shopper.address)))

  /** Gives the id of a deal at this price that both sides have accepted. */
  async function agree(item: string, price: string): Promise<string> {
    const offer = { to: await seller.ask('aesp_introduce'), item, price }
    const { dealId } = z.object({ dealId: z.string() }).parse(await buyer.ask('aesp_offer', offer))
    await carry(buyer.ask, seller.ask, dealId)
    await seller.ask('aesp_accept', { dealId })
    await carry(seller.ask, buyer.ask, dealId)
    return dealId
  }
  await agree('Translation of the catalogue', '60')
  // Lets the wallet see that its payments were mined.
  await full.advance(5000)

  return {
    wallets: { empty, full },
    ...{ chain, solana, bitcoin, shopper, buyer, seller, outsider, purposes, trader, child },
    owner: { ...owner, ask: await full.connect('https://exchange.example', owner.id) },
    token,
    ...{ send, agree, addressOn },
  }
}

/** Takes a deal's messages from one side to the other. */
export async function carry(from: Site, to: Site, dealId: string): Promise<void> {
  const { outbox } = z
    .object({ outbox: z.array(parcelSchema) })
    .parse(await from('aesp_getDeal', { dealId }))
  for (const parcel of outbox) {
    await to('aesp_receive', parcel)
    await from('aesp_acknowledge', { dealId, messageIds: [parcel.envelope.messageId] })
  }
}
