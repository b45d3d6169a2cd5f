/** A review's story is the request that opens it. The wallet itself decodes, judges and words it. */
import { randomBytes } from 'node:crypto'
import { base64 } from '@scure/base'
import {
  address,
  appendTransactionMessageInstruction,
  compileTransaction,
  createTransactionMessage,
  getTransactionEncoder,
  pipe,
  setTransactionMessageFeePayer,
  setTransactionMessageLifetimeUsingBlockhash,
} from '@solana/kit'
import { getAddress, maxUint256, parseSignature, type TypedDataDefinition, toHex } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import { createSiweMessage } from 'viem/siwe'
import { z } from 'zod'
import type { ReviewView } from '@/lib/api/owner/views'
import type { Effect } from '@/lib/chains/effects/effect'
import { setName } from '@/sandbox/names'
import { authorization, permit, struct } from '@/sandbox/typed-data'
import { calling, carry, type Scene, SHOP, STRANGER, usdc } from '../scene'
import { swapCases, swapFor } from './swaps'

export type Ask = (scene: Scene) => Promise<unknown>

const PROGRAM = address('JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4')
const inTenMinutes = () => Math.floor(Date.now() / 1000) + 600

const sign = ({ shopper }: Scene, text: string | Uint8Array) =>
  shopper.ask('personal_sign', [toHex(text), shopper.address])
const signTyped = ({ shopper }: Scene, data: object) =>
  shopper.ask('eth_signTypedData_v4', [shopper.address, JSON.stringify(data)])
const pay = ({ shopper }: Scene, payment: object) =>
  shopper.ask('aesp_pay', { to: SHOP, amount: '250', ...payment })

const signIn = (domain: string, signer: string, chainId: number) =>
  createSiweMessage({
    domain,
    uri: `https://${domain}`,
    address: getAddress(signer),
    chainId,
    nonce: '12345678',
    version: '1',
    statement: 'Sign in to see your orders.',
  })

const permitFor = ({ chain, shopper }: Scene) =>
  permit(chain.usdc, {
    owner: shopper.address,
    spender: SHOP,
    value: String(usdc(250)),
    nonce: 0,
    deadline: inTenMinutes(),
  })

/** One for each kind of effect, so a new kind does not compile until it has a story. Nobody asks for a redemption. */
export const effects: Record<Exclude<Effect['kind'], 'redemption'>, Ask> = {
  transfer: (scene) => pay(scene, { reason: 'A year of hosting, paid in advance' }),
  authorization: (scene) =>
    signTyped(
      scene,
      authorization(scene.chain.usdc, {
        from: scene.shopper.address,
        to: SHOP,
        value: String(usdc(250)),
        validBefore: inTenMinutes(),
        nonce: toHex(randomBytes(32)),
      }),
    ),
  async relay({ send, chain }) {
    const payer = privateKeyToAccount(generatePrivateKey())
    await chain.fund(payer.address, { usdc: '250' })
    const message = {
      from: payer.address,
      to: SHOP,
      value: usdc(250),
      validAfter: 0n,
      validBefore: BigInt(inTenMinutes()),
      nonce: toHex(randomBytes(32)),
    }
    const { r, s, yParity } = parseSignature(
      await payer.signTypedData(authorization(chain.usdc, message) as TypedDataDefinition),
    )
    const { from, to, value, validAfter, validBefore, nonce } = message
    const name =
      'transferWithAuthorization(address, address, uint256, uint256, uint256, bytes32, uint8, bytes32, bytes32)'
    return send(
      calling(
        chain.usdc,
        name,
        from,
        to,
        value,
        validAfter,
        validBefore,
        nonce,
        27 + yParity,
        r,
        s,
      ),
    )
  },
  allowance: (scene) => signTyped(scene, permitFor(scene)),
  'payee-allowance': ({ shopper }) =>
    shopper.ask('aesp_createAllowance', {
      to: SHOP,
      amount: '150',
      type: 'recurring',
      frequency: 'monthly',
    }),
  async upgrade({ wallets: { full }, shopper, chain }) {
    const guards = {
      ...full.wallet.accounts.agent(shopper.id).guards,
      atomicBatches: true,
    } as const
    await full.call('agent.setGuards', { agentId: shopper.id, guards })
    const calls = [SHOP, STRANGER].map((to) =>
      calling(chain.usdc, 'transfer(address, uint256)', to, usdc(125)),
    )
    return shopper.ask('wallet_sendCalls', [{ chainId: toHex(chain.chainId), calls }])
  },
  grant: ({ shopper, chain }) =>
    shopper.ask('wallet_requestExecutionPermissions', [
      {
        chainId: toHex(chain.chainId),
        to: STRANGER,
        permission: {
          type: 'erc20-token-periodic',
          data: {
            tokenAddress: chain.usdc,
            periodAmount: toHex(usdc(110)),
            periodDuration: 86_400,
            justification: 'To keep buying data overnight',
          },
        },
        rules: [
          { type: 'expiry', data: { timestamp: inTenMinutes() + 3 * 86_400 } },
          { type: 'payee', data: { addresses: [SHOP] } },
        ],
      },
    ]),
  async draw({ shopper, owner }) {
    const given = await shopper.ask('aesp_createAllowance', {
      to: owner.address,
      amount: '20',
      waitSeconds: 30,
    })
    const { payer, allowanceId } = z
      .object({ payer: z.string(), allowanceId: z.string() })
      .parse(given)
    return owner.ask('aesp_drawAllowance', { payer, allowanceId })
  },
  swap: swapFor('0.02'),
  deposit: ({ shopper, chain }) =>
    shopper.ask('aesp_deposit', { vault: chain.contracts.vault, amount: '250' }),
  redeem: ({ shopper, chain }) =>
    shopper.ask('aesp_redeem', { vault: chain.contracts.vault, shares: 'all', receiver: STRANGER }),
  async commitment({ buyer, agree }) {
    return buyer.ask('aesp_commit', {
      dealId: await agree('Product photographs', '250'),
      arbitrator: SHOP,
    })
  },
  async escrow({ buyer, seller, agree, wallets }) {
    const dealId = await agree('A logo', '80')
    await buyer.ask('aesp_commit', { dealId, arbitrator: SHOP })
    await carry(buyer.ask, seller.ask, dealId)
    await seller.ask('aesp_commit', { dealId })
    await carry(seller.ask, buyer.ask, dealId)
    await buyer.ask('aesp_fund', { dealId, waitSeconds: 30 })
    const { rows } = await wallets.full.call('deal.list', { agentId: buyer.id, limit: 1 })
    return wallets.full.call('deal.settle', { id: rows[0]?.id ?? '', step: 'release' })
  },
  revoke: ({ owner, chain }) =>
    owner.ask('eth_sendTransaction', [calling(chain.usdc, 'approve(address, uint256)', SHOP, 0n)]),
  'nft-transfer': ({ send, shopper }) =>
    send(
      calling(STRANGER, 'safeTransferFrom(address, address, uint256)', shopper.address, SHOP, 7n),
    ),
  'nft-approval': ({ send }) =>
    send(calling(STRANGER, 'setApprovalForAll(address, bool)', SHOP, true)),
  call: ({ send }) => send({ to: STRANGER, data: '0x12345678' }),
  deploy: ({ send }) => send({ data: '0x60006000f3' }),
  async hazard({ shopper, solana, addressOn }) {
    const { value: lifetime } = await solana.rpc.getLatestBlockhash().send()
    const bytes = pipe(
      createTransactionMessage({ version: 0 }),
      (message) =>
        setTransactionMessageFeePayer(address(addressOn(shopper.id, solana.chain)), message),
      (message) => setTransactionMessageLifetimeUsingBlockhash(lifetime, message),
      (message) => appendTransactionMessageInstruction({ programAddress: PROGRAM }, message),
      (message) => getTransactionEncoder().encode(compileTransaction(message)),
    )
    const transaction = base64.encode(Uint8Array.from(bytes))
    return shopper.ask('solana_signTransaction', [{ transaction, chain: solana.chain }])
  },
  'sign-in': ({ owner, chain }) =>
    owner.ask('personal_sign', [
      toHex(signIn('exchange.example', owner.address, chain.chainId)),
      owner.address,
    ]),
  message: (scene) => sign(scene, 'I agree to the terms of sale.'),
  'typed-data': (scene) =>
    signTyped(scene, {
      domain: { name: 'Ballot' },
      types: { Vote: struct('string choice') },
      primaryType: 'Vote',
      message: { choice: 'Yes' },
    }),
  'any-chain'(scene) {
    const data = permitFor(scene)
    return signTyped(scene, { ...data, domain: { ...data.domain, chainId: undefined } })
  },
}

/** One for each kind of review that signs nothing. */
export const kinds: Record<Exclude<ReviewView['kind'], 'signing'>, Ask> = {
  connect: ({ wallets }) => wallets.full.open('https://market.example')('eth_requestAccounts'),
  policy: ({ shopper }) =>
    shopper.ask('aesp_proposePolicy', [
      {
        conditions: { maxAmountPerTx: 300, maxAmountPerDay: 900 },
        extensions: { asset: 'USDC', money: 'play' },
      },
    ]),
  trust: async ({ buyer, outsider }) =>
    buyer.ask('aesp_receive', {
      introduction: await outsider.ask('aesp_introduce'),
      waitSeconds: 600,
    }),
  // The wallet contacts a proposed node only after approval, which the gallery never gives.
  'add-network': ({ shopper }) =>
    shopper.ask('wallet_addEthereumChain', [
      {
        chainId: '0x7a6a',
        chainName: 'Second',
        rpcUrls: ['https://node.example'],
        nativeCurrency: { name: 'Ether', symbol: 'ETH', decimals: 18 },
      },
    ]),
  'add-token': ({ shopper, token }) =>
    shopper.ask('wallet_watchAsset', { type: 'ERC20', options: { address: token } }),
}

export const cases: Record<string, Ask> = {
  ...swapCases,
  'several findings': (scene) => pay(scene, { amount: '900' }),
  'several budgets': ({ purposes }) => purposes.ask('aesp_pay', { to: SHOP, amount: '350' }),
  'new payee': (scene) => pay(scene, { to: STRANGER }),
  'payment link to an ENS name': async (scene) => {
    await setName(scene.chain.client, 'shop.eth', STRANGER)
    const token = scene.chain.usdc
    return pay(scene, {
      to: `ethereum:${token}/transfer?address=shop.eth&label=Shop&message=Order+17`,
    })
  },
  'look-alike payee': (scene) =>
    pay(scene, { to: `${SHOP.slice(0, 8)}${'0'.repeat(28)}${SHOP.slice(-6)}`.toLowerCase() }),
  'unlimited approval': ({ send, chain }) =>
    send(calling(chain.usdc, 'approve(address, uint256)', STRANGER, maxUint256)),
  'unlisted token': ({ send, token }) =>
    send(calling(token, 'transfer(address, uint256)', SHOP, 10n ** 18n)),
  'bytes that are not text': (scene) => sign(scene, new Uint8Array(32).fill(200)),
  'sign-in to another site': (scene) =>
    sign(scene, signIn('bank.example', scene.shopper.address, scene.chain.chainId)),
  batch: ({ shopper, chain }) =>
    shopper.ask('wallet_sendCalls', [
      {
        version: '2.0.0',
        chainId: toHex(chain.chainId),
        atomicRequired: false,
        calls: [SHOP, STRANGER].map((to) =>
          calling(chain.usdc, 'transfer(address, uint256)', to, usdc(120)),
        ),
      },
    ]),
  'embedded site': ({ wallets }) =>
    wallets.full.open('https://widget.example', 'https://blog.example')('eth_requestAccounts'),
  Solana: (scene) =>
    pay(scene, {
      chain: scene.solana.chain,
      asset: 'SOL',
      amount: '2',
      to: scene.addressOn(scene.seller.id, scene.solana.chain),
    }),
  Bitcoin: (scene) =>
    pay(scene, {
      chain: scene.bitcoin.chain,
      asset: 'BTC',
      amount: '0.02',
      to: scene.addressOn(scene.seller.id, scene.bitcoin.chain),
    }),
}
