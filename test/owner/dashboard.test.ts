import { expect, test } from 'vitest'
import { stretches } from '@/components/activity/stretches'
import { ENTRIES_PER_STRETCH } from '@/lib/owner/activity-search'
import { deployToken } from '@/sandbox/deploy'
import { usdc } from '@/test/rig/requests'
import {
  A,
  B,
  blocking,
  createRig,
  policy,
  proof,
  reasonOf,
  refusal,
  useChain,
} from '@/test/rig/rig'

useChain()

const A_TWIN = '0x1111000000000000000000000000000000001111'

async function search(rig, filter) {
  const ids = []
  for await (const { rows } of stretches(rig.owner, filter)) ids.push(...rows.map(({ id }) => id))
  return ids
}

test('activity is found by what people type, and names its rule and approver', async () => {
  const rig = await createRig(policy({ maxAmountPerTx: 100 }))
  await rig.owner('contact.save', { address: B, name: 'Café Zoë' })
  const hash = await rig.page.pay(A, 12.5)
  const large = rig.page.authorize(B, 1250)
  await rig.approveNext()
  await large
  const unwanted = rig.page.authorize(A, 125)
  await rig.owner('review.reject', { reviewId: (await rig.reviews())[0].id })
  await refusal(unwanted)

  const rows = (await rig.activity()).toReversed()
  expect(rows.map(({ rule, approvedBy }) => [rule, approvedBy])).toEqual([
    ['Within its policy', 'policy'],
    ['Limit per payment', 'owner'],
    ['Limit per payment', undefined],
  ])
  expect(rows[0].policyIds).toEqual([rig.view.agents[0].policies[0].id])

  const searches = [
    [
      ['12.5', '12,50', '$12.50', '１２.５', '12.50 usdc', hash, hash.slice(2, 20).toUpperCase()],
      [1],
    ],
    [[`https://explorer.example/tx/${hash}`, `'${hash}`], [1]],
    [['1250', '1,250', '1 250', '1,250.00', '1.250,00', 'CAFE zoe', ` ${B} `], [2]],
    [
      [A, '0x1111…1111', '0x1111...1111'],
      [3, 1],
    ],
    [
      ['shopper', 'Agent.Example', 'https://agent.example/cart?x=1', ''],
      [3, 2, 1],
    ],
    [['12', '100', 'cafe 12.5', '.*', 'https://other.example'], []],
  ]
  for (const [texts, ids] of searches)
    for (const text of texts) expect(await search(rig, { text }), text).toEqual(ids)
  expect(await search(rig, { status: 'refused' })).toEqual([3])
  expect(await search(rig, { approvedBy: 'owner' })).toEqual([2])
  expect(await search(rig, { accountId: 'owner' })).toEqual([])
  expect(await search(rig, { from: rows[1].at, until: rows[2].at })).toEqual([2])
  expect((await refusal(search(rig, { text: 'x'.repeat(201) }))).message).toMatch(/at most 200/)

  // A long history is read in short stretches, and none of it is skipped or repeated.
  const { ledger, journal } = rig.wallet
  const filler = await ledger.get(3)
  const byParent = { ...filler, status: 'signed', approvedBy: 'parent' }
  await journal.commit(() => {
    for (let count = 0; count < ENTRIES_PER_STRETCH; count++) ledger.add(filler)
    ledger.add({ ...byParent, approverId: rig.page.agentId })
  })
  const first = await rig.owner('activity.search', { filter: { text: '12.5' }, limit: 10 })
  expect(first).toMatchObject({ rows: [], next: { before: 5 } })
  expect(await search(rig, { text: '12.5' })).toEqual([1])
  expect(await search(rig, {})).toEqual(Array.from({ length: 254 }, (_, index) => 254 - index))
  const approved = await rig.owner('activity.search', {
    filter: { approvedBy: 'parent' },
    limit: 1,
  })
  expect(approved.rows).toMatchObject([{ id: 254, approver: 'Shopper' }])
})

test('the chart adds up to what the budget counts, with what is unsettled kept apart', async () => {
  const rig = await createRig(blocking({ maxAmountPerDay: 100, maxAmountPerWeek: 300 }))
  async function settled(amount) {
    await rig.page.pay(A, amount)
    await rig.wallet.tracker.catchUp(rig.page.agentId, rig.chain.chainId)
  }
  await settled(40)
  await rig.travel(2.5 * 86_400)
  await settled(7)
  await rig.page.authorize(A, 5)

  const chart = async (span) => {
    const [{ steps, ...rest }] = await rig.owner('agent.spending', {
      agentId: rig.page.agentId,
      span,
    })
    return { ...rest, spent: steps.map(({ spent }) => spent) }
  }
  expect(await chart('week')).toMatchObject({
    limit: usdc(300),
    held: usdc(5),
    spent: [0, 0, 0, 0, 40, 0, 7].map(usdc),
  })
  expect(await rig.page.used('week')).toBe('52')
  expect((await chart('day')).spent).toEqual([...Array(23).fill(0n), usdc(7)])
  const daily = await chart('daily')
  expect([daily.limit, daily.spent.length]).toEqual([usdc(100), 30])
  expect(daily.spent.filter(Boolean)).toEqual([usdc(40), usdc(7)])
  expect((await chart('month')).limit).toBeUndefined()
})

test('an agent’s activity takes in the agents below it, in order and page by page', async () => {
  const rig = await createRig(policy())
  const parent = rig.page
  const below = { label: 'Child', policies: [policy()], parentId: parent.agentId }
  const { agentId } = await rig.owner('agent.create', below, proof)
  const child = await rig.connect(agentId, 'https://child.example')
  await rig.chain.fund(child.address, { usdc: '10' })
  const other = await rig.addAgent('Other', [policy()], 'https://other.example')
  for (const page of [parent, child, other, child, parent, child]) await page.authorize(A, 1)

  const list = async (accountId, rest?) =>
    (await rig.owner('activity.list', { accountId, limit: 3, ...rest })).map(({ id }) => id)
  expect(await list(parent.agentId)).toEqual([6, 5, 4])
  expect(await list(parent.agentId, { before: 4 })).toEqual([2, 1])
  expect(await list(agentId)).toEqual([6, 4, 2])
  expect(await search(rig, { accountId: parent.agentId, text: 'usdc' })).toEqual([6, 5, 4, 2, 1])
})

test('a contact is named in reviews, guards against look-alikes, and cannot pose as an account', async () => {
  const rig = await createRig()
  const save = (name, address = A, rest = {}) =>
    rig.owner('contact.save', { address, name, ...rest })
  for (const name of ['shopper', ' SHOP  PER ', 'Sh0pper', 'Ѕhорреr', 'Ｓhopper.', 'Your  Account'])
    expect((await refusal(save(name))).message, name).toMatch(/own accounts/)
  expect((await refusal(save('Ac\u202eme'))).message).toMatch(/invisible/)
  expect((await refusal(save('0x2222…2222'))).message).toMatch(/look like an address/)
  expect((await refusal(save('Mine', rig.page.address))).message).toMatch(/already in this wallet/)
  await save('Acme')
  expect((await refusal(save('ACME', B))).message).toMatch(/your contact “Acme”/)
  await rig.restart()

  rig.page.authorize(A, 1)
  const [named] = await rig.reviews()
  expect(named.sentence).toMatch(/to Acme \(0x111111…111111\)$/)
  expect(named.warnings).toEqual([])
  rig.page.authorize(A_TWIN, 1)
  const warnings = (await rig.reviews(2)).flatMap((review) => review.warnings)
  expect(warnings).toMatchObject([
    { level: 'danger', message: expect.stringMatching(/^Look-alike/) },
  ])

  expect((await refusal(save('Acme Two', A_TWIN))).details).toEqual({ twin: A })
  await save('Acme Two', A_TWIN, { distinctFrom: A })
  await rig.owner('contact.remove', { address: A })
  expect(rig.view.contacts).toEqual([{ address: A_TWIN, name: 'Acme Two' }])
})

test('moving a site cancels what it had waiting, and tells its page', async () => {
  const rig = await createRig()
  const waiting = rig.page.authorize(A, 1)
  await rig.reviews()
  const siteId = rig.view.sites[0].id
  const move = (accountId) => rig.owner('site.move', { siteId, accountId })
  expect(await reasonOf(move('nobody'))).toBe('NOT_FOUND')
  await move(rig.page.agentId)
  expect(rig.view.reviews).toHaveLength(1)

  await move('owner')
  expect(await reasonOf(waiting)).toBe('REVIEW_CANCELLED')
  const accounts = [rig.view.owner.address.toLowerCase()]
  await expect
    .poll(() => rig.page.events.findLast(({ state }) => state).state.accounts)
    .toEqual(accounts)
  expect(await reasonOf(rig.page.pay(A, 1))).toBe('NOT_CONNECTED')
})

test('a network or token is removed only when nothing needs it, and its activity stays', async () => {
  const rig = await createRig(policy())
  const { chainId, client } = rig.chain
  const token = { name: 'Wide', symbol: 'WIDE', decimals: 18 }
  const [address, spare] = [await deployToken(client, token), await deployToken(client, token)]
  for (const each of [address, spare]) await rig.owner('token.add', { chainId, address: each })
  await rig.owner('token.remove', { chainId, address: spare })
  expect(rig.view.tokens).toHaveLength(1)
  const whyNot = async (command, input) => (await refusal(rig.owner(command, input))).message
  expect(await whyNot('network.remove', { chainId: 1 })).toMatch(/built in/)

  await rig.page.authorize(A, 1, 60)
  expect(await whyNot('network.remove', { chainId })).toMatch(/^Shopper has .* still open/)
  await rig.travel(120)
  await rig.wallet.tracker.catchUp(rig.page.agentId, chainId)

  const asset = `eip155:${chainId}/erc20:${address}`
  const policies = [policy({}, { extensions: { asset } })]
  const { agentId } = await rig.owner('agent.create', { label: 'Trader', policies }, proof)
  expect(await whyNot('token.remove', { chainId, address })).toMatch(/^Trader has a policy/)
  expect(await whyNot('network.remove', { chainId })).toMatch(/^Trader has a policy/)
  expect(rig.view.sites).toHaveLength(1)
  await rig.wallet.journal.commit(() => rig.wallet.accounts.change(agentId, { policies: [] }))

  await rig.owner('network.remove', { chainId })
  expect(rig.view).toMatchObject({ sites: [], tokens: [] })
  const shown = rig.view.networks.find((each) => each.chainId === rig.view.settings.chainId)
  expect(shown).toMatchObject({ builtIn: true, money: 'play' })
  expect(await rig.activity()).toMatchObject([
    { status: 'expired', network: { name: `Chain ${chainId}` } },
  ])
})

test('a payment is found by what its policy is called today', async () => {
  const named = (name, payee) => policy({ allowListAddresses: [payee] }, { extensions: { name } })
  const rig = await createRig(named('Hosting', A), named('Travel', B))
  await rig.page.pay(A, 1)
  await rig.page.pay(B, 2)
  expect(await search(rig, { text: 'hosting' })).toEqual([1])
  expect(await search(rig, { text: 'travel usdc' })).toEqual([2])

  const [
    {
      id: agentId,
      policies: [first, second],
    },
  ] = rig.view.agents
  const renamed = { ...first, extensions: { ...first.extensions, name: 'Servers' } }
  await rig.owner('agent.setPolicies', { agentId, policies: [renamed, second] }, proof)
  expect(await search(rig, { text: 'hosting' })).toEqual([])
  expect(await search(rig, { text: 'servers' })).toEqual([1])
})
