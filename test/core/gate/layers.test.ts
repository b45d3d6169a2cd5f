/** The gate checks some things more than once. Each test here needs one layer, whatever the rest do. */

import { IDBDatabase } from 'fake-indexeddb'
import { encodeFunctionData, parseAbi, zeroHash } from 'viem'
import { describe, expect, test, vi } from 'vitest'
import { MINUTE } from '@/lib/base/time/duration'
import { coinOf } from '@/lib/chains/network'
import { fundedPayloads } from '@/lib/core/gate/funding'
import { btcPolicy, PARTNER, psbtOf, SHOP, start } from '@/test/chains/bitcoin/setup'
import { move, perform, submit } from '@/test/rig/gate'
import {
  A,
  B,
  blocking,
  createRig,
  ORIGIN,
  policy,
  proof,
  reasonOf,
  useChain,
} from '@/test/rig/rig'

useChain()

const limits = { maxAmountPerTx: 10 }
const create = () => createRig(policy(limits))
const siteOf = (rig, at = ORIGIN) => rig.wallet.sites.all().find(({ origin }) => origin === at)
const setPolicy = (rig, ...policies) =>
  rig.owner('agent.setPolicies', { agentId: rig.page.agentId, policies }, proof)
const addChild = (rig, terms) =>
  rig.addAgent('Child', [terms], 'https://child.example', { parentId: rig.page.agentId })
const lower = (rig, { id, digest }, amount) =>
  rig.owner('review.modify', { reviewId: id, digest, amount })
const calling = ({ chain: { chainId } }, call) => ({
  kind: 'evm-calls',
  chainId,
  calls: [{ value: 0n, data: '0x', ...call }],
})
const claimAddress = ({ wallet, chain: { chainId } }, accountId) =>
  wallet.derivedAddresses.claim({ accountId, chainId, direction: 'outbound', key: 'pocket' })

/** 'signed', 'review' or the reason of the refusal. Unlike the request, it never waits for the owner. */
function fateOf(rig, request) {
  return new Promise((resolve) => {
    rig.wallet.queue.onEvent(({ type }) => type === 'request_created' && resolve('review'))
    request.then(
      () => resolve('signed'),
      (error) => resolve(error.data?.reason ?? error.reason),
    )
  })
}

/** Runs `act` once, just before the next call of an object's method. */
function before(object, name, act) {
  const real = object[name]
  vi.spyOn(object, name).mockImplementationOnce(async (...input) => {
    await act()
    return real(...input)
  })
}

/** The names of the key worker's operations from now on. `act` runs as each is handed over. */
function watchWorker(act = () => {}) {
  const operations = []
  const clone = structuredClone
  vi.stubGlobal('structuredClone', (value) => {
    if (value?.operation) {
      operations.push(value.operation)
      act(value.operation)
    }
    return clone(value)
  })
  return operations
}

describe('before the charge', () => {
  test('a freeze or a lock is met before the node is asked', async () => {
    const rig = await create()
    const { gate } = rig.wallet
    const accountId = rig.page.agentId
    const place = await claimAddress(rig, accountId)
    const ask = calling(rig, { to: place.pocket.address, value: 1n })
    const doors = [
      () => submit(rig, siteOf(rig), ask),
      () => gate.check(siteOf(rig), ask),
      () =>
        gate.propose({ key: 'k', authority: { kind: 'owner', isCharged: true }, accountId, ask }),
      () => move(rig, place, ask),
    ]
    const knock = () => Promise.all(doors.map((door) => fateOf(rig, door())))
    await rig.owner('freeze')
    expect(await knock()).toEqual(Array(4).fill('AGENT_FROZEN'))
    await rig.owner('unfreeze', {}, proof)
    await rig.owner('wallet.lock')
    doors.push(() => perform(rig, accountId, ask, { maxFee: 0n }))
    expect(await knock()).toEqual(Array(5).fill('WALLET_LOCKED'))
    expect(rig.node.calls).not.toContain('eth_estimateGas')
  })

  test('a frozen agent’s request takes up no one-time address', async () => {
    const rig = await create()
    await rig.owner('freeze')
    const route = vi.spyOn(rig.wallet.addresses, 'route')
    const request = rig.page.request('aesp_pay', [{ to: A, amount: '1' }])
    expect(await reasonOf(request)).toBe('AGENT_FROZEN')
    expect(route).not.toHaveBeenCalled()
  })

  test('a freeze while the node is asked leaves nothing charged or queued', async () => {
    const rig = await create()
    rig.node.faults.eth_estimateGas = (_, forward) => rig.owner('freeze').then(forward)
    expect(await fateOf(rig, rig.page.pay(A, 5))).toBe('AGENT_FROZEN')
    expect(await rig.wallet.ledger.after(0, 9)).toMatchObject([{ status: 'refused', holds: [] }])
  })

  test('a freeze just before the decision leaves nothing charged', async () => {
    const rig = await create()
    before(rig.wallet.ledger.totals, 'reading', () => rig.owner('freeze'))
    expect(await fateOf(rig, rig.page.authorize(A, 5))).toBe('AGENT_FROZEN')
    expect(await rig.wallet.ledger.after(0, 9)).toMatchObject([{ status: 'refused', holds: [] }])
  })

  test('a freeze while a review is prepared keeps it out of the queue', async () => {
    const rig = await create()
    before(rig.wallet.queue, 'open', () => rig.owner('freeze'))
    expect(await fateOf(rig, rig.page.authorize(A, 50))).toBe('AGENT_FROZEN')
  })

  test('a freeze covers children and what waits, and a freeze of all covers everyone', async () => {
    const rig = await createRig(policy(limits, { scope: 'full' }))
    const child = await addChild(rig, policy(limits))
    await fateOf(rig, child.authorize(A, 50))
    for (const whom of [{ agentId: rig.page.agentId }, {}]) {
      await rig.owner('freeze', whom)
      expect(rig.wallet.queue.all()).toEqual([])
      expect(await fateOf(rig, child.authorize(A, 1))).toBe('AGENT_FROZEN')
      await rig.owner('unfreeze', whom, proof)
    }
  })

  test('a site cannot sign as another agent', async () => {
    const rig = await create()
    const other = await rig.addAgent('Other', [policy()], 'https://other.example')
    const site = { ...siteOf(rig), accountId: other.agentId }
    const ask = calling(rig, rig.page.tokenCall('transfer', A, 1n))
    expect(await fateOf(rig, submit(rig, site, ask))).toBe('NOT_CONNECTED')
  })

  test('a site on the owner’s account always asks', async () => {
    const rig = await create()
    const page = await rig.connect('owner', 'https://dapp.example')
    expect(await fateOf(rig, page.authorize(A, 1))).toBe('review')
  })

  test('a denial is neither signed nor put to the owner', async () => {
    const rig = await createRig(blocking(limits))
    expect(await fateOf(rig, rig.page.authorize(A, 11))).toBe('POLICY_DENIED')
  })

  test('at most 60 denials a minute are recorded', async () => {
    const rig = await createRig(blocking(limits))
    await Promise.all(Array.from({ length: 61 }, (_, n) => reasonOf(rig.page.authorize(A, 11 + n))))
    expect(await rig.statuses()).toHaveLength(60)
  })

  test('one name is signed once, though it is sent twice at once', async () => {
    const rig = await create()
    const ask = calling(rig, rig.page.tokenCall('transfer', A, 1n))
    await Promise.all([1, 2].map(() => submit(rig, siteOf(rig), ask, 'key')))
    expect(rig.browser.signed).toHaveLength(1)
  })

  test('a batch that a freeze cut in two is not signed again by its retry', async () => {
    const rig = await createRig(policy({ ...limits, allowListMethods: ['transfer', 'approve'] }))
    const calls = ['approve', 'transfer'].map((name) => ({
      value: 0n,
      ...rig.page.tokenCall(name, A, 1n),
    }))
    const ask = { kind: 'evm-calls', chainId: rig.chain.chainId, calls }
    rig.browser.beforeSigning = () => rig.browser.signed.length > 0 && rig.owner('freeze')
    const first = await submit(rig, siteOf(rig), ask, 'key')
    rig.browser.beforeSigning = undefined
    await rig.owner('unfreeze', {}, proof)
    expect([first.length, await submit(rig, siteOf(rig), ask, 'key')]).toEqual([1, first])
  })

  test('a charge is written strictly', async () => {
    const rig = await create()
    const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction')
    await rig.page.authorize(A, 1)
    const writes = transaction.mock.calls.filter(([, mode]) => mode === 'readwrite')
    expect(new Set(writes.map(([, , { durability }]) => durability))).toEqual(new Set(['strict']))
  })

  test('a budget that has spent nothing is not looked up, since a read files the log', async () => {
    const rig = await create()
    const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction')
    // Until a chain's time has been read, a window begins before 1970.
    expect(await rig.wallet.ledger.totals.spentBefore(rig.page.agentId, 'unused', -1)).toBe(0n)
    expect(transaction).not.toHaveBeenCalledWith('spends')
  })
})

describe('the wallet’s own requests', () => {
  test('a move is one payment between the agent’s own addresses', async () => {
    const rig = await create()
    const place = await claimAddress(rig, rig.page.agentId)
    const { address } = place.pocket
    const relay = encodeFunctionData({
      abi: parseAbi([
        'function transferWithAuthorization(address, address, uint256, uint256, uint256, bytes32, uint8, bytes32, bytes32)',
      ]),
      args: [B, address, 1n, 0n, 0n, zeroHash, 27, zeroHash, zeroHash],
    })
    rig.node.faults.eth_estimateGas = () => ({ result: '0x20000' })
    for (const call of [
      rig.page.tokenCall('approve', address, 1n),
      { ...rig.page.tokenCall('transfer', address, 1n), value: 1n },
      { to: rig.chain.usdc, data: relay },
    ])
      expect(await fateOf(rig, move(rig, place, calling(rig, call)))).toBe('POLICY_DENIED')
  })

  test('change goes only to an address of the agent', async () => {
    const { rig, chainId } = await start(['0.001'])
    const asset = coinOf(rig.wallet.registry.network(chainId))
    const transfers = [{ asset, to: SHOP.address, amount: 10_000n }]
    const changeTo = { direction: 'outbound', slot: 0, address: PARTNER.address }
    const ask = { kind: 'transfers', chainId, transfers, changeTo }
    const request = submit(rig, siteOf(rig), ask)
    expect(await fateOf(rig, request)).toBe('INVALID_CONTEXT')
  })

  // The chain is a stand-in: no family that funds its addresses changes a fee at this point today.
  test.each([
    ['at a new fee', 'REVIEW_CHANGED', { fee: { amount: 1n } }],
    ['if it would revert', 'WOULD_REVERT', { outcome: 'reverts' }],
  ])('a funded request is not signed %s', async (_, reason, { fee, outcome }) => {
    const payload = { kind: 'evm-transaction' }
    const chain = { sequence: async () => [{ payload, fee }], simulate: async () => outcome }
    const ledger = { openAt: async () => [], lastMined: async () => {} }
    const entries = [{ chainId: 1, draft: payload, intent: {}, payers: [] }]
    expect(await reasonOf(fundedPayloads({ ledger, chainAt: () => chain }, entries))).toBe(reason)
  })

  test('a child’s move meets its parent’s fee cap', async () => {
    const rig = await createRig(policy(limits, { scope: 'full' }))
    const place = await claimAddress(rig, (await addChild(rig, policy(limits))).agentId)
    await rig.setGuards({ feeCaps: { ETH: { perTransaction: '0', perDay: '1' } } })
    const ask = calling(rig, { to: place.pocket.address, value: 1n })
    expect(await fateOf(rig, move(rig, place, ask))).toBe('POLICY_DENIED')
  })

  test('a plan gives gas only to the agent’s own address, and only as much as it showed', async () => {
    const rig = await create()
    const { agentId, address } = rig.page
    await rig.chain.fund(rig.view.owner.address, { eth: '1' })
    const { pocket } = await claimAddress(rig, agentId)
    const give = (to, value, pocket) =>
      fateOf(
        rig,
        perform(rig, 'owner', calling(rig, { to, value }), {
          maxFee: 10n ** 18n,
          gas: { agentId, pocket, amount: 5n },
        }),
      )
    expect(await give(address, 6n)).toBe('REVIEW_CHANGED')
    expect(await give(A, 5n)).toBe('REVIEW_CHANGED')
    expect(await give(A, 5n, { ...pocket, address: A })).toBe('INVALID_CONTEXT')
    expect(await give(address, 5n)).toBe('signed')
  })
})

describe('at the signature', () => {
  const newest = async (rig) => rig.wallet.ledger.get((await rig.activity())[0].id)

  test('a freeze between signing and recording keeps a transaction in', async () => {
    const rig = await create()
    before(rig.wallet.ledger, 'update', () => rig.owner('freeze'))
    expect(await fateOf(rig, rig.page.pay(A, 5))).toBe('AGENT_FROZEN')
  })

  test('a transaction is on record before any node sees it', async () => {
    const rig = await create()
    let recorded
    rig.node.faults.eth_sendRawTransaction = async () => {
      recorded = (await newest(rig)).signed?.hash
    }
    const hash = await rig.page.pay(A, 5)
    expect(recorded).toBe(hash)
  })

  async function expectStopped(rig, request) {
    await rig.owner('freeze')
    expect(await fateOf(rig, request())).toBe('AGENT_FROZEN')
    await rig.owner('unfreeze', {}, proof)
    await rig.owner('wallet.lock')
    expect(await fateOf(rig, request())).toBe('WALLET_LOCKED')
    expect(rig.browser.signed).toHaveLength(1)
  }

  test('a signature is not repeated in a freeze or a lock', async () => {
    const rig = await create()
    await rig.page.authorize(A, 1)
    const entry = await newest(rig)
    await expectStopped(rig, () => rig.wallet.gate.signAgain(entry))
  })

  test('a signed PSBT is not handed out again in a freeze or a lock', async () => {
    const { rig, coins, sign } = await start(['0.001'])
    await sign(psbtOf(coins, [SHOP.address, '0.00099']))
    const entry = await newest(rig)
    await expectStopped(rig, () => rig.wallet.gate.signAgain(entry))
  })

  test('only a standing signature is made again', async () => {
    const rig = await create()
    const again = async () => rig.wallet.gate.signAgain(await newest(rig))
    await rig.page.pay(A, 1)
    await expect(again()).rejects.toThrow('no signature to repeat')
    await rig.page.authorize(A, 1)
    await rig.wallet.ledger.update((await newest(rig)).id, (old) => ({ ...old, status: 'revoked' }))
    await expect(again()).rejects.toThrow('no signature to repeat')
  })

  test('nothing is said for a frozen agent', async () => {
    const rig = await createRig(policy(limits, { scope: 'full' }))
    const { gate } = rig.wallet
    const { agentId } = rig.page
    await rig.owner('freeze')
    const certificate = { kind: 'certificate', content: {} }
    for (const say of [
      () => gate.attestAsOwner('signStatement', certificate, { vouchesFor: agentId }),
      () => gate.attestAsAgent({ accountId: agentId }, 'signCardKey', {}),
    ])
      expect(await fateOf(rig, say())).toBe('AGENT_FROZEN')
  })

  test('the owner’s statements wait for an unlock, and start no key worker', async () => {
    const rig = await create()
    await rig.owner('wallet.lock')
    const operations = watchWorker()
    const request = rig.wallet.gate.attestAsOwner('signStatement', { kind: 'policy', content: {} })
    expect(await reasonOf(request)).toBe('WALLET_LOCKED')
    expect(operations).toEqual([])
  })

  test('an attestation meets a freeze both after and before it is signed', async () => {
    const rig = await create()
    const { requestId } = await rig.page.request('aesp_pay', [{ to: A, amount: '1' }])
    const isAttesting = (operation) => operation === 'signAuthorization'
    const operations = watchWorker((each) => isAttesting(each) && rig.wallet.freezes.freeze())
    const attest = () => fateOf(rig, rig.page.request('aesp_attestPayment', [{ requestId }]))
    expect([await attest(), await attest()]).toEqual(['AGENT_FROZEN', 'AGENT_FROZEN'])
    expect(operations.filter(isAttesting)).toHaveLength(1)
  })
})

describe('in review', () => {
  async function waiting() {
    const rig = await create()
    rig.page.authorize(A, 50, 3000)
    return { rig, review: (await rig.reviews())[0] }
  }

  test('two approvals at once sign once', async () => {
    const { rig, review } = await waiting()
    await Promise.allSettled([rig.approve(review), rig.approve(review)])
    expect(rig.browser.signed).toHaveLength(1)
  })

  test('a review past its deadline cannot be approved, though its alarm is late', async () => {
    const { rig, review } = await waiting()
    rig.browser.offset += 30 * MINUTE
    expect(await reasonOf(rig.approve(review, {}, proof))).toBe('NOT_FOUND')
  })

  test('an approval overrides no denial, even by a rule that was shown', async () => {
    const rig = await createRig(policy(limits), blocking(limits))
    const [, strict] = rig.wallet.accounts.agent(rig.page.agentId).policies
    rig.page.authorize(A, 50)
    const [review] = await rig.reviews()
    await setPolicy(rig, { ...blocking(limits), id: strict.id })
    expect(await fateOf(rig, rig.approve(review))).toBe('POLICY_DENIED')
  })

  test('an approval covers no higher fee than was shown', async () => {
    const coins = ['0.001', '0.0004', '0.0004', '0.0004']
    const { rig, pay } = await start(coins, btcPolicy({ maxAmountPerTx: '0.0008' }))
    await pay('0.0009')
    const [review] = await rig.reviews()
    // This takes the one large coin, so the other payment needs more inputs.
    await pay('0.0008')
    expect(await fateOf(rig, rig.approve(review))).toBe('REVIEW_CHANGED')
    expect(await fateOf(rig, rig.approve(rig.wallet.queue.all()[0]))).toBe('signed')
  })

  test('a parent cannot approve what its own policy would not allow', async () => {
    const rig = await createRig(policy(limits, { scope: 'full' }))
    const child = await addChild(rig, policy(limits, { escalation: 'ask_parent_agent' }))
    await fateOf(rig, child.authorize(A, 50))
    const [review] = rig.wallet.queue.all()
    expect(await fateOf(rig, rig.wallet.gate.approve(review, siteOf(rig)))).toBe('POLICY_DENIED')
  })

  test('a parent that was disconnected meanwhile approves nothing', async () => {
    const rig = await createRig(policy({}, { scope: 'full' }))
    const child = await addChild(rig, policy(limits, { escalation: 'ask_parent_agent' }))
    await fateOf(rig, child.authorize(A, 50))
    const parent = siteOf(rig)
    await rig.page.request('wallet_revokePermissions', [{ eth_accounts: {} }])
    const [review] = rig.wallet.queue.all()
    expect(await fateOf(rig, rig.wallet.gate.approve(review, parent))).toBe('NOT_CONNECTED')
  })

  test('an amount can only be lowered, and only by an owner who is there', async () => {
    const { rig, review } = await waiting()
    expect(await reasonOf(lower(rig, review, '51'))).toBe('INVALID_PARAMS')
    rig.browser.offset += 16 * MINUTE
    expect(await reasonOf(lower(rig, review, '5'))).toBe('CONFIRMATION_REQUIRED')
  })

  test('a wrong password confirms nothing', async () => {
    const { rig, review } = await waiting()
    expect(await reasonOf(rig.approve(review, {}, { password: 'wrong' }))).toBe('WRONG_PASSWORD')
  })

  test('the 21st review is refused', async () => {
    const rig = await create()
    for (let count = 0; count < 20; count++) await fateOf(rig, rig.page.authorize(A, 50))
    expect(await fateOf(rig, rig.page.authorize(A, 50))).toBe('REVIEW_QUEUE_FULL')
  })
})

describe('once the owner has lowered typed data', () => {
  async function preapproved() {
    const rig = await create()
    rig.page.authorize(A, 50)
    await lower(rig, (await rig.reviews())[0], '30')
    const [{ id }] = rig.wallet.accounts.agent(rig.page.agentId).policies
    return Object.assign(rig, { changeTo: (terms) => setPolicy(rig, { ...terms, id }) })
  }

  test('a pre-approval is for one signature, no larger and no longer', async () => {
    const rig = await preapproved()
    const fates = []
    for (const terms of [[31], [30, 3000], [30], [30]])
      fates.push(await fateOf(rig, rig.page.authorize(A, ...terms)))
    expect(fates).toEqual(['review', 'review', 'signed', 'review'])
  })

  test.each([
    ['after ten minutes', 'review', (rig) => rig.browser.advance(10 * MINUTE)],
    [
      'with a freeze',
      'review',
      (rig) => rig.owner('freeze').then(() => rig.owner('unfreeze', {}, proof)),
    ],
    [
      'when another rule fails',
      'review',
      (rig) => rig.changeTo(policy({ ...limits, maxAmountPerDay: 1 })),
    ],
    ['when the policy denies', 'POLICY_DENIED', (rig) => rig.changeTo(blocking(limits))],
  ])('a pre-approval ends %s', async (_, fate, change) => {
    const rig = await preapproved()
    await change(rig)
    expect(await fateOf(rig, rig.page.authorize(A, 30))).toBe(fate)
  })
})
