import { describe, expect, test, vi } from 'vitest'
import { openBackup, writeBackup } from '@/components/backup/file'
import { UPGRADED_CODE } from '@/lib/chains/evm/delegation/code'
import { lookAt } from '@/test/features/backup/look'
import { balanceIn, sync } from '@/test/features/books/kit'
import { finish, progressOf, run, sentencesOf } from '@/test/features/recall/plans'
import { createGrantRig, grantTo } from '@/test/rig/grants'
import { addNetwork, reinstall } from '@/test/rig/reinstall'
import { A, proof, useChain } from '@/test/rig/rig'
import { roomy, stillLive, untilRevoked, withGrant } from './revoking'

useChain()

const ignore = () => {}
const reserveOf = ({ chain, revoker }) => chain.client.getBalance({ address: revoker })
const planRecall = (rig) => rig.owner('recall.plan', { agentId: rig.page.agentId })
const unknown = (rig) => rig.wallet.revocations.withUnknown()

async function restoreFrom(rig, file) {
  await reinstall(rig)
  const { fileId } = await openBackup(rig.owner, new Blob([file]), ignore)
  await rig.owner('backup.restore', { fileId }, proof)
  await rig.browser.advance(2000)
}

async function restoreFromPhrase(rig) {
  await reinstall(rig)
  await addNetwork(rig)
  await lookAt(rig, [rig.chain.chainId], 0)
  await rig.browser.advance(2000)
}

describe('the gas that is set aside', () => {
  test('shows in holdings and the books, and no sweep or take-back moves it', async () => {
    const rig = await withGrant()
    const amount = await reserveOf(rig)
    await rig.travel(60)
    const { positions } = await rig.owner('holdings.get')
    expect(positions.filter(({ kind }) => kind === 'revoker')).toMatchObject([{ amount }])
    await sync(rig)
    const { accountId, chainId } = rig.place
    const inAccount = await rig.chain.client.getBalance(rig.page)
    expect((await balanceIn(rig, 'ETH', { accountId })).closing).toBe(inAccount + amount)

    await rig.owner('sweep.now', { agentId: accountId })
    await rig.travel(60)
    // With funds at another derived address, taking back gathers them first.
    const { pocket } = await rig.wallet.derivedAddresses.basic(accountId, chainId, 'inbound')
    await rig.chain.fund(pocket.address, { usdc: '1', eth: '1' })
    await rig.travel(60)
    await rig.owner('account.takeBack', rig.place)
    await rig.approve((await rig.reviews())[0], {}, proof)
    expect(await rig.chain.balanceOf(pocket.address)).toBe(0n)
    expect(await reserveOf(rig)).toBe(amount)
  })

  test('comes back in a recall, but only once the grant is revoked', async () => {
    const rig = await withGrant()
    const reserve = await reserveOf(rig)
    const lost = () => ({ result: `0x${'0'.repeat(64)}` })
    const raws = rig.wallet.revocations.at(rig.place).standby.rungs.map(({ signed }) => signed.raw)
    rig.node.faults.eth_sendRawTransaction = ({ params }) =>
      raws.includes(params[0]) ? lost() : undefined
    const plan = await planRecall(rig)
    expect(sentencesOf(plan)[0]).toBe('Revoke all its grants')
    await rig.owner('recall.run', { planId: plan.id })
    await rig.browser.advance(2000)
    const notes = (await progressOf(rig, plan)).legs.map(({ steps: [first] }) => first.note)
    expect(notes).toEqual(['A grant is still live on chain.', 'A grant is still live on chain.'])

    rig.node.faults = {}
    expect((await finish(rig, plan)).isComplete).toBe(true)
    expect(await rig.sentByRevoker()).toBe(2)
    expect(await reserveOf(rig)).toBeLessThan(reserve / 100n)
    await rig.chain.fund(rig.page.address, { usdc: '10' })
    expect(await rig.works()).toBe(false)
  })
})

describe('after a restore', () => {
  test('from a backup a grant goes on, and a locked freeze ends it and those made since', async () => {
    const rig = await withGrant()
    const file = await writeBackup(rig.owner, ignore)
    const later = await grantTo(rig, rig.holder.address)
    await restoreFrom(rig, file)
    expect(await rig.listed()).toHaveLength(1)
    expect(unknown(rig)).toEqual([rig.place])
    expect([stillLive(rig), await rig.works()]).toEqual([undefined, true])

    await rig.owner('wallet.lock')
    await rig.owner('freeze')
    await untilRevoked(rig)
    expect([await rig.works(), await rig.works(later), unknown(rig)]).toEqual([false, false, []])
  })

  test('that stopped just after its write, a freeze still ends a grant that the file lacks', async () => {
    const rig = await createGrantRig(roomy)
    const file = await writeBackup(rig.owner, ignore)
    const later = await grantTo(rig, rig.holder.address)
    await reinstall(rig)
    const { fileId } = await openBackup(rig.owner, new Blob([file]), ignore)
    vi.spyOn(rig.wallet.freezes, 'enforce').mockRejectedValueOnce(new Error('Stopped'))
    await expect(rig.owner('backup.restore', { fileId }, proof)).rejects.toThrow()
    await rig.restart()
    await rig.browser.advance(2000)
    expect(await rig.holder.redeem(later, A, 1n)).toBeTruthy()
    await rig.owner('freeze')
    await untilRevoked(rig)
    expect(await rig.holder.redeem(later, A, 1n)).toBe(false)
  })

  test('a freeze that is lifted before the node answers still ends a grant that the file lacks', async () => {
    const rig = await createGrantRig(roomy)
    const file = await writeBackup(rig.owner, ignore)
    const later = await grantTo(rig, rig.holder.address)
    rig.node.faults.eth_getCode = () => ({ error: { code: -32603, message: 'down' } })
    await restoreFrom(rig, file)
    await rig.owner('freeze')
    await rig.owner('unfreeze', {}, proof)
    expect(await rig.holder.redeem(later, A, 1n)).toBeTruthy()
    rig.node.faults = {}
    await rig.browser.advance(10_000)
    await untilRevoked(rig)
    expect(await rig.holder.redeem(later, A, 1n)).toBe(false)
  })

  test('from the phrase the account is named, though its code is gone, and can be cleared', async () => {
    const rig = await withGrant()
    const { address } = rig.page
    await rig.chain.client.setCode({ address, bytecode: '0x' })
    await restoreFromPhrase(rig)
    await expect.poll(() => rig.view.unknownGrants).toEqual([rig.place])
    await rig.owner('grant.revoke', rig.place)
    await untilRevoked(rig)
    expect(unknown(rig)).toEqual([])
    await rig.chain.client.setCode({ address, bytecode: UPGRADED_CODE })
    expect(await rig.works()).toBe(false)
  })

  test('from the phrase a recall revokes, and brings the revoker’s gas home', async () => {
    const rig = await withGrant()
    const reserve = await reserveOf(rig)
    await restoreFromPhrase(rig)
    expect((await run(rig, await planRecall(rig))).isComplete).toBe(true)
    expect(await reserveOf(rig)).toBeLessThan(reserve / 100n)
    await rig.chain.fund(rig.page.address, { usdc: '10' })
    expect(await rig.works()).toBe(false)
  })

  test('an account that never had a grant is not named', async () => {
    const rig = await withGrant()
    const other = await rig.addAgent('Other', [], 'https://other.example')
    await restoreFromPhrase(rig)
    expect((await lookAt(rig, [rig.chain.chainId], 1)).agentId).toBe(other.agentId)
    await rig.browser.advance(2000)
    expect(unknown(rig)).toEqual([rig.place])
  })
})

test('a recall revokes nothing for an account that was upgraded and gave no grant', async () => {
  const rig = await createGrantRig(roomy)
  expect(sentencesOf(await planRecall(rig))).not.toContain('Revoke all its grants')
})
