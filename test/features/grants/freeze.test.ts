import { parseGwei } from 'viem'
import { describe, expect, test, vi } from 'vitest'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { UPGRADED_CODE } from '@/lib/chains/evm/delegation/code'
import { grantNonceOf } from '@/lib/chains/evm/delegation/grant-state'
import { revokerTypedData } from '@/lib/chains/evm/delegation/revoker'
import { phoneCommandHandlers } from '@/lib/owner/phone/commands'
import { askGrant, createGrantRig, DAY, grantRequest, grantTo } from '@/test/rig/grants'
import { hasNtfy, pairPhone, useNtfy } from '@/test/rig/phone'
import { usdc } from '@/test/rig/requests'
import { A, B, policy, proof, reasonOf, refusal, useChain } from '@/test/rig/rig'
import { roomy, stillLive, untilRevoked, withGrant } from './revoking'

useChain()

const freeze = (rig) => rig.owner('freeze', { agentId: rig.page.agentId })
const lift = (rig) => rig.owner('unfreeze', { agentId: rig.page.agentId }, proof)
const shown = (rig) => expect.poll(() => rig.view.stillLive)
const fundOwner = (rig) => rig.chain.fund(rig.wallet.keyring.owner().address, { eth: '1' })
const untilSent = (rig) => expect.poll(rig.sentByRevoker).toBe(1)

async function setBaseFee({ chain: { client } }, gwei) {
  await client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei(gwei) })
  await client.mine({ blocks: 1 })
}

describe('a freeze', () => {
  test('revokes at once, while locked and with no gas, and signs nothing for it', async () => {
    const rig = await withGrant()
    await rig.takeGas()
    await rig.owner('wallet.lock')
    const signed = rig.browser.signed.length
    await rig.owner('freeze')
    // No timer has run.
    await untilSent(rig)
    expect(await rig.works()).toBe(false)
    await shown(rig).toBeDefined()
    await untilRevoked(rig)
    await shown(rig).toBeUndefined()
    expect(rig.browser.signed).toHaveLength(signed)

    await rig.owner('wallet.unlock', proof)
    expect(await rig.listed()).toEqual([])
    const rows = await rig.activity()
    expect(rows.find(({ effects }) => effects[0]?.kind === 'grant').status).toBe('revoked')
    expect(rows.find(({ sentence }) => sentence === 'Cancel all grants').status).toBe('confirmed')
  })

  test('that the agent asks for, or one above it, revokes too, and another agent’s does not', async () => {
    const rig = await withGrant()
    const { agentId: parentId } = rig.page
    const child = await rig.addAgent('Child', [roomy], 'https://child.example', { parentId })
    const childs = await grantTo(rig, rig.holder.address, {}, child)
    await child.request('aesp_freeze', [{}])
    await untilRevoked(rig)
    expect([await rig.works(childs), await rig.works()]).toEqual([false, true])

    await rig.owner('unfreeze', { agentId: child.agentId }, proof)
    const second = await grantTo(rig, rig.holder.address, {}, child)
    expect(await rig.works(second)).toBe(true)
    await freeze(rig)
    await untilRevoked(rig)
    expect([await rig.works(second), await rig.works()]).toEqual([false, false])
  })

  describe.runIf(hasNtfy)('from the phone', () => {
    useNtfy()

    test('revokes, and the phone is told when it is mined', async () => {
      const rig = await withGrant()
      const phone = await pairPhone(rig)
      await rig.owner('wallet.lock')
      await phone.answerTo(phone.session.freeze(undefined))
      await expect.poll(() => phone.heard.stillLive).toEqual({})
      await untilRevoked(rig)
      await expect.poll(() => phone.heard.stillLive).toBeUndefined()
      expect(await rig.works()).toBe(false)
    })
  })

  test('is not undone by lifting it, a restart or a new upgrade, even if the node was down', async () => {
    const rig = await withGrant()
    rig.node.faults.any = () => 'down'
    await freeze(rig)
    await lift(rig)
    await rig.owner('wallet.lock')
    await rig.restart()
    await rig.browser.advance(2000)
    expect(stillLive(rig).holdUp).toMatch(/not answering/)
    expect(await rig.works()).toBe(true)

    rig.node.faults = {}
    await untilRevoked(rig)
    const { client } = rig.chain
    await client.setCode({ address: rig.page.address, bytecode: '0x' })
    await client.setCode({ address: rig.page.address, bytecode: UPGRADED_CODE })
    expect(await rig.works()).toBe(false)
    expect(await rig.sentByRevoker()).toBe(1)
  })

  test('revokes after a stop that came just after the freeze was written', async () => {
    const rig = await withGrant()
    await rig.owner('wallet.lock')
    const value = { cause: 'owner', rejectedAt: [] }
    await (await rig.wallet.journal.read()).put('freezes', value, rig.page.agentId)
    await rig.restart()
    await untilRevoked(rig)
    expect(await rig.works()).toBe(false)
  })

  const liftFromPhone = ({ wallet, page: { agentId } }) =>
    phoneCommandHandlers.unfreeze({ wallet, freezeStamp: { assertCurrent() {} } }, { agentId })

  test.each([
    ['at the desk', lift],
    ['from the phone', liftFromPhone],
  ])('is written down before it is lifted %s', async (_, lift) => {
    const rig = await withGrant()
    const value = { cause: 'owner', rejectedAt: [] }
    await (await rig.wallet.journal.read()).put('freezes', value, rig.page.agentId)
    await rig.restart()
    await lift(rig)
    await untilRevoked(rig)
    expect(await rig.works()).toBe(false)
  })

  test('ends a grant that was never collected with no transaction, while locked', async () => {
    const rig = await createGrantRig(roomy)
    const place = { accountId: rig.page.agentId, chainId: rig.chain.chainId }
    const [{ id: policyId }] = rig.wallet.accounts.agent(place.accountId).policies
    const draft = await rig.owner('grant.draft', { ...place, policyId })
    const asked = { ...draft, ...place, to: rig.holder.address, amount: '10', seconds: DAY }
    const { grantId } = await rig.owner('grant.create', asked)
    await rig.approve((await rig.reviews())[0], {}, proof)
    expect(await rig.page.used()).toBe('10')
    await rig.owner('wallet.lock')
    await freeze(rig)
    await untilRevoked(rig)

    await rig.owner('wallet.unlock', proof)
    await lift(rig)
    expect(await reasonOf(rig.owner('grant.collect', { grantId }))).toBe('NOT_FOUND')
    expect(await rig.page.used()).toBe('0')
  })

  test('that was lifted still holds after a reorganisation drops its revocation', async () => {
    const rig = await withGrant()
    const { client } = rig.chain
    const id = await client.snapshot()
    await freeze(rig)
    await untilRevoked(rig)
    await lift(rig)
    await rig.owner('wallet.lock')
    await client.revert({ id })
    await client.mine({ blocks: 5 })
    expect(await rig.works()).toBe(true)
    for (let round = 0; round < 5; round++) await rig.travel(600)
    expect(await rig.works()).toBe(false)
  })

  test('revokes though the disk is full', async () => {
    const rig = await withGrant()
    const put = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
      throw new DOMException('Full', 'QuotaExceededError')
    })
    expect(await reasonOf(freeze(rig)).finally(() => untilSent(rig).finally(put.mockRestore))).toBe(
      'STORAGE_FAILED',
    )
    expect(await rig.works()).toBe(false)
  })

  test('keeps up with a fee that has risen twentyfold, while locked', async () => {
    const rig = await withGrant()
    await rig.owner('wallet.lock')
    const [{ payload }] = rig.wallet.revocations.at(rig.place).standby.rungs
    expect(payload.transaction.maxFeePerGas).toBeLessThan(parseGwei('15'))
    await setBaseFee(rig, '20')
    await freeze(rig)
    await untilRevoked(rig, () => setBaseFee(rig, '20'))
    expect(await rig.sentByRevoker()).toBe(1)
    expect(await rig.works()).toBe(false)
  })

  test('says when the fee is beyond what was prepared, and revokes from the account once unlocked', async () => {
    const rig = await withGrant()
    await fundOwner(rig)
    await rig.takeGas()
    await rig.owner('wallet.lock')
    const dear = () => setBaseFee(rig, '70')
    await dear()
    await freeze(rig)
    await expect
      .poll(() => rig.browser.advance(2000).then(() => stillLive(rig).holdUp))
      .toMatch(/Unlock Reins/)
    await rig.owner('wallet.unlock', proof)
    await untilRevoked(rig, dear)
    expect(await rig.sentByRevoker()).toBe(0)
    expect(await rig.works()).toBe(false)
  })

  test('revokes for an account that has lost its code, so a new upgrade revives nothing', async () => {
    const rig = await withGrant()
    const { address } = rig.page
    await rig.chain.client.setCode({ address, bytecode: '0x' })
    await freeze(rig)
    await untilRevoked(rig)
    await rig.chain.client.setCode({ address, bytecode: UPGRADED_CODE })
    expect(await rig.works()).toBe(false)
  })

  test('sends nothing for an agent whose grants have ended', async () => {
    const rig = await withGrant()
    await rig.travel(8 * 86_400)
    expect(await rig.listed()).toEqual([])
    await freeze(rig)
    await rig.browser.advance(2000)
    expect(stillLive(rig)).toBeUndefined()
    expect(await rig.sentByRevoker()).toBe(0)
  })
})

describe('making a grant', () => {
  test('takes the revoker’s gas from the owner if the agent has none, and fails if neither has', async () => {
    const rig = await withGrant()
    await rig.takeGas()
    await rig.chain.client.setBalance({ address: rig.revoker, value: 0n })
    await rig.travel(10)
    const { message } = await refusal(grantTo(rig, rig.holder.address))
    expect(message).toMatch(/set aside, so that a freeze can revoke it/)
    expect(await rig.listed()).toHaveLength(1)

    await fundOwner(rig)
    const second = await grantTo(rig, rig.holder.address)
    await rig.owner('wallet.lock')
    await freeze(rig)
    await untilRevoked(rig)
    expect(await rig.works(second)).toBe(false)
  })

  test('hands out nothing if a freeze comes at any of its signatures, even one that is lifted', async () => {
    const rig = await createGrantRig(roomy)
    for (let at = 1; ; at++) {
      let count = 0
      rig.browser.beforeSigning = async () => {
        if (++count !== at) return
        await freeze(rig)
        await lift(rig)
      }
      const asking = askGrant(rig, rig.holder.address).catch(() => [])
      await rig.approve((await rig.reviews())[0], {}, proof).catch(() => {})
      const [grant] = await asking
      rig.browser.beforeSigning = undefined
      if (count < at) return expect(await rig.holder.redeem(grant, A, 1n)).toBeTruthy()
      await untilRevoked(rig)
      if (grant) expect(await rig.holder.redeem(grant, A, 1n)).toBe(false)
      expect(await rig.owner('grant.list', { accountId: rig.page.agentId })).toEqual([])
    }
  })

  test('leaves none of a request’s grants live if a later one cannot be made ready', async () => {
    const rig = await createGrantRig(roomy)
    const { prepare } = rig.wallet.revocations
    vi.spyOn(rig.wallet.revocations, 'prepare')
      .mockImplementationOnce(prepare)
      .mockRejectedValueOnce(new WalletError('INSUFFICIENT_FUNDS', 'There is no gas.'))
    const one = grantRequest(rig, rig.holder.address)
    const asking = reasonOf(rig.page.request('wallet_requestExecutionPermissions', [one, one]))
    await rig.approve((await rig.reviews())[0], {}, proof)
    await rig.approve((await rig.reviews())[0], {}, proof)
    expect([await asking, await rig.page.used()]).toEqual(['INSUFFICIENT_FUNDS', '0'])
  })

  test('is refused while a revocation is on its way', async () => {
    const rig = await withGrant()
    rig.node.faults.eth_sendRawTransaction = () => ({ result: `0x${'0'.repeat(64)}` })
    await freeze(rig)
    await lift(rig)
    expect((await refusal(grantTo(rig, rig.holder.address))).message).toMatch(/being revoked/)
  })

  test('signs nothing for the revoker that could do more than revoke', async () => {
    const rig = await withGrant()
    const { accountId, chainId } = rig.place
    const { rungs, revoker } = rig.wallet.revocations.at(rig.place).standby
    const exact = revokerTypedData({ chainId, delegator: rig.page.address, delegate: A })
    const typedData = { ...exact, message: { ...exact.message, caveats: [] } }
    const transactions = [{ ...rungs[0].payload.transaction, value: 1n }]
    const authority = { kind: 'plan', mandate: { maxFee: 0n } }
    for (const ask of [
      { kind: 'evm-revoker', chainId, typedData },
      { kind: 'evm-standby', chainId, pocket: revoker.pocket, transactions },
    ]) {
      const signing = rig.wallet.gate.sign({ key: ask.kind, authority, accountId, ask })
      expect(await reasonOf(signing)).toBe('POLICY_DENIED')
    }
  })
})

describe('one grant of two', () => {
  test('is revoked by hand, with the owner’s gas, and the other goes on', async () => {
    const rig = await withGrant()
    const other = await grantTo(rig, rig.holder.address)
    await fundOwner(rig)
    await rig.takeGas()
    const [{ grantId }] = await rig.listed()
    await rig.owner('grant.revoke', { ...rig.place, grantId })
    expect((await rig.listed()).map(({ isRevoking }) => isRevoking)).toEqual([true, false])
    await untilRevoked(rig)
    expect([await rig.works(), await rig.works(other)]).toEqual([false, true])
    expect(await reasonOf(rig.owner('grant.revoke', { ...rig.place, grantId }))).toBe('NOT_FOUND')
  })

  test('takes the other with it where nobody has the gas to revoke it alone', async () => {
    const rig = await withGrant()
    const other = await grantTo(rig, rig.holder.address)
    await rig.takeGas()
    await rig.owner('grant.revoke', { ...rig.place, grantId: (await rig.listed())[0].grantId })
    await untilRevoked(rig)
    expect([await rig.works(), await rig.works(other)]).toEqual([false, false])
  })
})

describe('a policy that is lowered', () => {
  async function allow(rig, maxAmountPerDay) {
    const { agentId } = rig.page
    const [{ id }] = rig.wallet.accounts.agent(agentId).policies
    const policies = [{ ...policy({ maxAmountPerDay }), id }]
    await rig.owner('agent.setPolicies', { agentId, policies }, proof)
    await untilRevoked(rig)
  }

  test('below a grant revokes it, and one that still has room does not', async () => {
    const rig = await withGrant()
    await allow(rig, 20)
    expect(await rig.holder.redeem(rig.grant, A, usdc(1))).toBeTruthy()
    await allow(rig, 19)
    expect(await rig.works()).toBe(false)
  })

  test('to a list of payees revokes a grant that may pay anyone', async () => {
    const rig = await withGrant()
    const { agentId } = rig.page
    const [{ id, conditions }] = rig.wallet.accounts.agent(agentId).policies
    const policies = [{ ...policy({ ...conditions, allowListAddresses: [A] }), id }]
    await rig.owner('agent.setPolicies', { agentId, policies }, proof)
    await untilRevoked(rig)
    expect(await rig.works()).toBe(false)
  })

  test.each([
    ['anyone', undefined],
    ['some payees', [A, B, `0x${'33'.repeat(20)}`]],
  ])('to a shorter list revokes a grant for %s that was approved beyond it', async (_, payees) => {
    const listing = (...allowListAddresses) => policy({ maxAmountPerDay: 500, allowListAddresses })
    const rig = await createGrantRig(listing(A))
    const grant = await grantTo(rig, rig.holder.address, { payees })
    async function worksUnder(...addresses) {
      const { agentId } = rig.page
      const [{ id }] = rig.wallet.accounts.agent(agentId).policies
      const policies = [{ ...listing(...addresses), id }]
      await rig.owner('agent.setPolicies', { agentId, policies }, proof)
      await untilRevoked(rig)
      return (await rig.holder.redeem(grant, A, 1n)) !== false
    }
    expect(await worksUnder(A, B)).toBe(true)
    expect(await worksUnder(B)).toBe(false)
  })

  test('revokes a grant that no longer fits beside what the gate has paid', async () => {
    const rig = await withGrant()
    await rig.page.pay(A, 90)
    await rig.browser.advance(2000)
    await allow(rig, 110)
    expect(await rig.works()).toBe(true)
    await allow(rig, 109)
    expect(await rig.works()).toBe(false)
  })

  test('is not the same as a payment that the owner approves over the budget', async () => {
    const rig = await withGrant()
    await allow(rig, 30)
    const paying = rig.page.pay(A, 50)
    await rig.approve((await rig.reviews())[0], {}, proof)
    await paying
    await allow(rig, 31)
    expect(await rig.works()).toBe(true)
  })
})

test.each([
  ['revokes a used-up grant whose holder has drawn a float', true],
  ['spends no gas on a used-up grant that left no float', false],
])('a freeze %s', async (_, hasFloat) => {
  const rig = await createGrantRig(roomy)
  const { holder, page, chain } = rig
  const grant = await grantTo(rig, holder.address, { period: 0 })
  await holder.redeem(grant, hasFloat ? holder.address : A, usdc(10))
  await rig.travel(600)
  await rig.wallet.tracker.catchUp(page.agentId, chain.chainId)
  expect(await rig.owner('grant.list', { accountId: page.agentId })).toEqual([])
  await freeze(rig)
  await untilRevoked(rig)
  const nonce = await grantNonceOf(rig.wallet.registry.node(chain.chainId), page.address)
  expect(nonce).toBe(hasFloat ? 1n : 0n)
})

test('the preview of a policy counts what a grant reserved at the time', async () => {
  const rig = await withGrant()
  const { agentId } = rig.page
  await rig.page.pay(A, 90)
  const [{ id }] = rig.wallet.accounts.agent(agentId).policies
  async function changedUnder(maxAmountPerDay) {
    const policies = [{ ...policy({ maxAmountPerDay }), id }]
    return (await rig.owner('policy.preview', { agentId, policies })).replay.differences
  }
  expect(await changedUnder(110)).toEqual([])
  expect(await changedUnder(109)).toMatchObject([{ before: 'allow', after: 'review' }])
})
