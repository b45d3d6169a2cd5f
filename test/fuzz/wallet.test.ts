/** Through the whole wallet, so that what a parser lets by also meets the signer and the screens. */

import { pad } from 'viem'
import { expect, test } from 'vitest'
import { certificateBehind } from '@/bridge/a2a/verify'
import { ReinsError } from '@/bridge/error'
import { readFiles, writeArchive } from '@/components/audit/transfer'
import { openBackup, writeBackup } from '@/components/backup/file'
import { jsonIn } from '@/lib/base/text/json'
import { signCard } from '@/lib/features/identity/sign-card'
import { psbtOf, SHOP, start } from '@/test/chains/bitcoin/setup'
import { createSolanaRig } from '@/test/chains/solana/rig'
import { addTags } from '@/test/features/audit/kit'
import { createParties, dealing, offer } from '@/test/rig/deals'
import { A, B, createRig, ORIGIN, policy, useChain } from '@/test/rig/rig'
import { authorization, permit } from '@/test/rig/typed-data'
import { damagedBytes, damagedJsonText } from './damage'
import { fuzz, patience } from './fuzz'
import { fuzzCalls, useWatch } from './whole-wallet'

useChain()
useWatch()

const ignore = () => {}

test('a page’s calls', patience, async () => {
  const rig = await createRig(dealing({ maxAmountPerTx: 10 }, 'full'))
  const { address: from, agentId: agent, tokenCall, inSeconds } = rig.page
  const { usdc } = rig.chain
  const payment = { to: A, amount: '1.5', asset: 'USDC', chain: 31337, reason: 'Beans' }
  const { requestId } = await rig.page.request('aesp_pay', [payment])
  const call = {
    from,
    ...tokenCall('transfer', A, 5n),
    value: '0x0',
    gas: '0x20000',
    chainId: '0x7a69',
  }
  const fees = { maxFeePerGas: '0xffffffff', maxPriorityFeePerGas: '0x1', type: '0x2' }
  const accessList = [{ address: A, storageKeys: [pad('0x01')] }]
  const transfer = { from, to: A, value: '5', validBefore: inSeconds(600), nonce: pad('0x01') }
  const approval = { owner: from, spender: A, value: '5', nonce: 0, deadline: inSeconds(600) }
  const signing = { method: 'eth_signTypedData_v4', params: [from, authorization(usdc, transfer)] }
  const nativeCurrency = { name: 'Coin', symbol: 'COIN', decimals: 18 }
  const allowance = { payer: B, allowanceId: pad('0x01'), amount: '1' }

  await fuzzCalls(100, rig, [
    ['eth_sendTransaction', [{ ...call, ...fees, accessList }]],
    ['eth_sendTransaction', [{ from, to: A, value: '0x1', gasPrice: '0xffffffff', nonce: '0x1' }]],
    ['eth_signTypedData_v4', [from, permit(usdc, approval)]],
    ['personal_sign', ['0x4869', from]],
    ['personal_ecRecover', ['Hi', `0x${'11'.repeat(64)}1b`]],
    ['eth_getBalance', [from, 'latest']],
    [
      'wallet_sendCalls',
      [
        {
          version: '2.0.0',
          from,
          chainId: '0x7a69',
          atomicRequired: false,
          calls: [tokenCall('approve', A, 5n)],
          capabilities: {},
        },
      ],
    ],
    ['wallet_getCallsStatus', ['0x01']],
    ['wallet_getCapabilities', [from, ['0x7a69']]],
    ['wallet_switchEthereumChain', [{ chainId: '0x7a69' }]],
    [
      'wallet_addEthereumChain',
      [{ chainId: '0x999', chainName: 'New', rpcUrls: ['https://node.invalid'], nativeCurrency }],
    ],
    [
      'wallet_watchAsset',
      { type: 'ERC20', options: { address: usdc, symbol: 'USDC', decimals: 6 } },
    ],
    ['wallet_requestPermissions', [{ eth_accounts: {} }]],
    ['aesp_pay', [payment]],
    ['aesp_submit', [{ ...signing, resource: `${ORIGIN}/a?b`, restamp: true }]],
    ['aesp_check', [{ ...signing, chain: 'eip155:31337' }]],
    ['aesp_read', [{ chainId: 31337, method: 'eth_getCode', params: [usdc, 'latest'] }]],
    ...['getRequest', 'cancelRequest', 'attestPayment'].map((name) => [
      `aesp_${name}`,
      [{ requestId }],
    ]),
    ...['getBudget', 'listAgents', 'getCertificate', 'listAllowances'].map((name) => [
      `aesp_${name}`,
      [{ agent }],
    ]),
    ['aesp_getBalance', [{ agent, chain: '0x7a69', asset: usdc }]],
    ['aesp_getSpendable', [{ agent }]],
    ['aesp_getReceiveAddress', [{ chain: 31337 }]],
    ['aesp_proposePolicy', [{ policy: policy({ maxAmountPerDay: '5', allowListAddresses: [A] }) }]],
    ['aesp_createChild', [{ label: 'Child', policies: [policy({ maxAmountPerTx: 1 })] }]],
    ['aesp_createAllowance', [{ to: A, amount: '1', period: 'day' }]],
    ['aesp_drawAllowance', [allowance]],
    ['aesp_deposit', [{ vault: B, amount: '1' }]],
  ])
})

test('a page’s calls on Solana', patience, async () => {
  const rig = await createSolanaRig(policy())
  const { address, chainId: chain, other } = rig
  const transaction = await rig.compose(rig.coinTo(other.address, 0.001))
  await fuzzCalls(15, rig, [
    ['solana_signTransaction', [{ transaction, address, chain }]],
    ['solana_signMessage', [{ message: 'SGVsbG8=', address }]],
    [
      'solana_signIn',
      [{ statement: 'Hello', uri: ORIGIN, nonce: 'abcdefgh', resources: [ORIGIN] }],
    ],
    ['aesp_pay', [{ to: other.address, amount: '0.5', asset: 'USDC', chain }]],
  ])
})

test('a page’s calls on Bitcoin', patience, async () => {
  const { rig, coins, chainId: chain } = await start(['0.001', '0.001'])
  const psbt = psbtOf([coins[0]], [SHOP.address, '0.00099']).toHex()
  await fuzzCalls(15, rig, [
    ['aesp_signPsbt', [{ psbt, chain, broadcast: false }]],
    [
      'aesp_check',
      [{ method: 'aesp_pay', params: [{ to: SHOP.address, amount: '0.0001', chain }] }],
    ],
    ['aesp_listCoins', [{ chain }]],
  ])
})

test('envelopes, offers and agent cards', patience, async () => {
  const { buyer, seller } = await createParties()
  const { dealId } = await offer(buyer.page, seller.page)
  const [parcel] = (await buyer.page.request('aesp_getDeal', { dealId })).outbox
  await fuzzCalls(50, seller, [
    ['aesp_receive', parcel],
    ['aesp_receive', { envelope: parcel.envelope }],
    [
      'aesp_offer',
      { to: parcel.introduction, item: 'Tea', price: '2', terms: ['Soon'], metadata: { a: [1] } },
    ],
    ['aesp_counter', { dealId, price: '30' }],
    ['aesp_acknowledge', { dealId, messageIds: [parcel.envelope.messageId] }],
  ])

  const { certificate } = parcel.introduction
  const { gate, accounts } = buyer.wallet
  const card = await signCard(gate, accounts.agent(certificate.agentId), certificate, ORIGIN)
  expect(() => certificateBehind({ ...card, skills: [null] })).toThrow(ReinsError)
  const read = (text) => void expect(certificateBehind(jsonIn(text))).toEqual(certificate)
  await fuzz(30, damagedJsonText([card]), read, (error) => error instanceof ReinsError)
})

test('a backup or an archive opens as it was saved, or not at all', patience, async () => {
  const rig = await createRig(policy())
  await rig.page.authorize(A, 1)
  await addTags(rig, 1)
  const backup = Buffer.from(await writeBackup(rig.owner, ignore))
  const preview = async (bytes) => {
    const { fileId, ...shown } = await openBackup(rig.owner, new Blob([bytes]), ignore)
    return shown
  }
  const whole = await preview(backup)
  await fuzz(50, damagedBytes([backup]), async (bytes) => {
    expect(await preview(bytes)).toEqual(whole)
  })

  const archive = Buffer.from((await writeArchive(rig.owner)).join(''))
  await fuzz(30, damagedBytes([archive]), async (bytes) => {
    const { added, known } = await readFiles(rig.owner, [new File([bytes], 'archive')], ignore)
    expect(added).toBe(0)
    return known > 0
  })
})
