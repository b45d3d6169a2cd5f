import { describe, expect, test } from 'vitest'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { MINUTE } from '@/lib/base/time/duration'
import { openKeyring } from '@/lib/core/keys/keyring'
import { memorySlot } from '@/sandbox/in-node/browser'
import { recovery } from '@/test/wasm/client'
import { createKeyServer } from '@/wasm/serve'
import { A, createRig, policy, proof, reasonOf, useChain } from '../rig/rig'

useChain()

const damage = (slot) => {
  slot.value = { ...slot.value, json: slot.value.json.replace('"ciphertext":"', '"ciphertext":"A') }
}

async function reopen(rig) {
  rig.browser.quit()
  await rig.restart()
}

test('a locked wallet signs nothing and shows nothing, and a restart does not unlock it', async () => {
  const rig = await createRig(policy())
  await rig.owner('wallet.lock')
  await rig.restart()
  expect(rig.view).toEqual({
    status: 'locked',
    frozenAll: false,
    reviewCount: 0,
    passkeyUnlocks: false,
  })
  expect([await reasonOf(rig.page.authorize(A, 1)), await reasonOf(rig.activity())]).toEqual([
    'WALLET_LOCKED',
    'WALLET_LOCKED',
  ])
  expect(await reasonOf(rig.owner('wallet.unlock', { password: 'wrong password' }))).toBe(
    'WRONG_PASSWORD',
  )
  await rig.owner('wallet.unlock', proof)
  await rig.page.authorize(A, 1)
})

test('agents work on while the owner is away, until the lock timer runs out', async () => {
  const rig = await createRig(policy())
  await rig.owner('wallet.configure', { lockAfterMinutes: 60 })
  await rig.browser.advance(59 * MINUTE)
  await rig.page.authorize(A, 1)
  await rig.restart()
  await rig.browser.advance(2 * MINUTE)
  expect(await reasonOf(rig.page.authorize(A, 1))).toBe('WALLET_LOCKED')
})

test('after a change of password only the new one opens it, even if one copy missed the change', async () => {
  const rig = await createRig()
  const [first] = rig.browser.vaultSlots
  const stale = first.value
  await rig.owner('wallet.changePassword', { ...proof, newPassword: 'another password' })
  first.value = stale
  await reopen(rig)
  expect(await reasonOf(rig.owner('wallet.unlock', proof))).toBe('WRONG_PASSWORD')
  await rig.owner('wallet.unlock', { password: 'another password' })
  expect(rig.view.agents[0].address).toBe(rig.page.address)
})

describe('a key worker that the service worker has lost track of', () => {
  const phrase = { ...recovery, ...proof }
  const accept = async () => {}

  function createWorker() {
    let serve = createKeyServer()
    return {
      async call(operation, input) {
        const reply = await serve({ id: 1, operation, input })
        if ('failure' in reply) throw new WalletError(reply.failure, reply.message)
        return reply.output
      },
      async end() {
        serve = createKeyServer()
      },
    }
  }

  test('does not keep a set-up that was cut off from being done again', async () => {
    const [worker, slots] = [createWorker(), [memorySlot(), memorySlot()]]
    await worker.call('restore', phrase)
    const keyring = await openKeyring(worker, slots)
    await keyring.restore(phrase, accept)
    expect((await openKeyring(worker, slots)).status()).toBe('unlocked')
  })

  test('does not unlock the wallet with another phrase, whose refusal was cut off', async () => {
    const [worker, slots] = [createWorker(), [memorySlot(), memorySlot()]]
    await (await openKeyring(worker, slots)).restore(phrase, accept)
    await worker.call('restore', { ...(await worker.call('propose', null)), ...proof })
    expect((await openKeyring(worker, slots)).status()).toBe('locked')
    expect(await worker.call('isUnlocked', null)).toBe(false)
  })

  test('leaves the wallet locked once any call finds it gone', async () => {
    const worker = createWorker()
    const keyring = await openKeyring(worker, [memorySlot(), memorySlot()])
    await keyring.restore(phrase, accept)
    await worker.end()
    expect(await reasonOf(keyring.deriveAgent(0))).toBe('WALLET_LOCKED')
    expect(keyring.status()).toBe('locked')
  })
})

describe('a damaged vault', () => {
  test.each([0, 1])('is mended from its other copy (%d)', async (index) => {
    const rig = await createRig()
    const slots = rig.browser.vaultSlots
    damage(slots[index])
    await reopen(rig)
    await rig.owner('wallet.unlock', proof)
    expect(slots[index].value).toEqual(slots[1 - index].value)
  })

  test('with no good copy opens again from its own phrase alone, with its data', async () => {
    const rig = await createRig(policy({ maxAmountPerDay: 10 }))
    await rig.page.authorize(A, 3)
    const stranger = await rig.owner('wallet.propose')
    rig.browser.vaultSlots.forEach(damage)
    await reopen(rig)
    expect(await reasonOf(rig.owner('wallet.unlock', proof))).toBe('VAULT_DAMAGED')
    await expect(rig.owner('wallet.recover', { ...stranger, ...proof })).rejects.toThrow(
      'another wallet',
    )
    expect(await reasonOf(rig.page.authorize(A, 1))).toBe('WALLET_LOCKED')
    await rig.owner('wallet.recover', { ...recovery, password: 'a new password' })
    expect(await rig.page.used()).toBe('3')
  })
})

test('no phrase is put over a wallet that exists, locked or not', async () => {
  const rig = await createRig(policy())
  const input = { ...(await rig.owner('wallet.propose')), ...proof }
  expect(await reasonOf(rig.owner('wallet.restore', input))).toBe('INVALID_PARAMS')
  await rig.page.authorize(A, 1)
  await rig.owner('wallet.lock')
  await expect(rig.owner('wallet.restore', input)).rejects.toThrow('another wallet')
  await rig.owner('wallet.unlock', proof)
  expect(rig.view.agents[0].address).toBe(rig.page.address)
})

test('activity is paged from the newest back, for one account or for all', async () => {
  const rig = await createRig(policy())
  const other = await rig.addAgent('Other', [policy()], 'https://other.example')
  for (const [index, page] of [rig.page, other, rig.page, other, rig.page].entries())
    await page.authorize(A, index + 1)
  const ids = async (query) =>
    (await rig.owner('activity.list', { limit: 2, ...query })).map(({ id }) => id)
  const accountId = rig.page.agentId
  expect([await ids({}), await ids({ before: 4 })]).toEqual([
    [5, 4],
    [3, 2],
  ])
  expect([
    await ids({ accountId }),
    await ids({ accountId, before: 3 }),
    await ids({ accountId, before: 1 }),
  ]).toEqual([[5, 3], [1], []])
})
