import { maxUint256, toHex } from 'viem'
import { PASSWORD } from './fixtures/owner'
import { A, B, units } from './fixtures/payments'
import { button, review } from './fixtures/popup'
import { dusdPolicy, expect, test, usdcPolicy } from './fixtures/test'

/** The answers that have come so far: `signed`, or the reason for a refusal. */
function answersTo(requests) {
  const answers = []
  for (const request of requests)
    request.then(
      () => answers.push('signed'),
      ({ reason }) => answers.push(reason),
    )
  return () => {
    const counts = {}
    for (const answer of answers) counts[answer] = (counts[answer] ?? 0) + 1
    return counts
  }
}

test.describe('with 10 DUSD a day', () => {
  test.use({ policy: dusdPolicy({ maxAmountPerDay: 10 }) })

  test('payments add up until one no longer fits', async ({ wallet, dapp, dusd }) => {
    await dapp.request(...dusd.transfer(A, 4))
    expect(await dapp.today()).toMatchObject({ used: '4' })
    await dapp.request(...dusd.transfer(A, 4))
    expect(await dapp.today()).toMatchObject({ used: '8' })

    dapp.request(...dusd.transfer(A, 4))
    await wallet.owner.reviews(1)
    expect(await dapp.today()).toMatchObject({ used: '8', remaining: '2' })
    expect(await dusd.balanceOf(A)).toBe(8_000_000n)
  })

  test('five payments of 3 at once share one budget', async ({ wallet, dapp, dusd }) => {
    const answers = answersTo(Array.from({ length: 5 }, () => dapp.request(...dusd.transfer(A, 3))))
    await expect.poll(async () => (await wallet.owner.view()).reviews[0]?.count).toBe(2)
    await wallet.owner.call('review.rejectAll')

    await expect.poll(answers).toEqual({ signed: 3, REJECTED: 2 })
    expect(await dapp.today()).toMatchObject({ used: '9' })
    await expect.poll(() => dusd.balanceOf(A)).toBe(9_000_000n)
  })
})

test.describe('with 10 DUSD a payment', () => {
  test.use({ policy: dusdPolicy({ maxAmountPerTx: 10 }) })

  test('a token transfer is judged by its data, not its value', async ({ dapp, dusd, popup }) => {
    dapp.request(...dusd.transfer(A, 500))
    await expect(review(popup)).toHaveAccessibleName(/^Send 500 DUSD to 0x1111/)
    expect(await dusd.balanceOf(A)).toBe(0n)
  })

  test('undeclared fields do not disguise an unlimited permit', async ({ dapp, dusd, popup }) => {
    const permit = { value: String(maxUint256), deadline: 4_000_000_000 }
    const shown = []
    for (const extra of [{}, { allowed: false, amount: '1' }]) {
      const signature = dapp.request(...dusd.permit(B, 0, { ...permit, ...extra }))
      await expect(review(popup)).toHaveAccessibleName(/^Allow 0x2222.* to spend unlimited DUSD$/)
      shown.push(await review(popup).getByRole('list', { name: 'What this does' }).innerText())
      await button(popup, 'Reject').click()
      await expect(signature).rejects.toMatchObject({ code: 4001, reason: 'REJECTED' })
      await expect(review(popup)).toBeHidden()
    }
    expect(shown[1]).toBe(shown[0])
  })
})

test('50 mixed requests for 100 from two tabs get 5 signatures of a daily 500, and restarts forget nothing', async ({
  wallet,
  chain,
  dapp,
  usdc,
  serve,
}) => {
  const frozen = await wallet.owner.createAgent('Frozen', [usdcPolicy({})])
  const frozenSite = (await wallet.connect(await serve(), frozen.id)).page.url()
  await wallet.owner.call('freeze', { agentId: frozen.id })

  const site = dapp.page.url()
  const tabs = [dapp, await wallet.visit(site)]
  const payees = Array.from({ length: 50 }, (_, index) => toHex(0x1000 + index, { size: 20 }))
  const kinds = [
    (payee) => usdc.transfer(payee, 100),
    (payee, nonce) => usdc.permit(payee, 100, { nonce }),
    (payee) => usdc.authorization(payee, 100),
  ]
  const answers = answersTo(
    payees.map((payee, index) => tabs[index % 2].request(...kinds[index % 3](payee, index))),
  )
  await expect.poll(answers).toEqual({ signed: 5, REVIEW_QUEUE_FULL: 25 })
  const queued = async () => (await wallet.owner.reviews(20)).map(({ id }) => id).sort()
  const queue = await queued()

  async function expectNothingForgotten() {
    expect(await (await wallet.visit(site)).today()).toMatchObject({ used: '500', remaining: '0' })
    expect(await queued()).toEqual(queue)
    const signing = (await wallet.visit(frozenSite)).request('personal_sign', [
      'Hi',
      frozen.address,
    ])
    await expect(signing).rejects.toMatchObject({ code: 4100, reason: 'AGENT_FROZEN' })
  }

  await wallet.stopServiceWorker()
  await expectNothingForgotten()
  expect(answers()).toEqual({ signed: 5, REVIEW_QUEUE_FULL: 25 })

  await wallet.restartBrowser()
  await wallet.owner.call('wallet.unlock', { password: PASSWORD })
  await expectNothingForgotten()

  const activity = await wallet.owner.call('activity.list', { limit: 200 })
  const signed = activity.filter(({ approvedBy }) => approvedBy)
  expect(signed).toHaveLength(5)
  const received = await Promise.all(payees.map((payee) => chain.balanceOf(payee)))
  expect(received.filter(Boolean)).toEqual(signed.filter(({ hash }) => hash).map(() => units(100)))
})
