import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { HOUR } from '@/lib/base/time/duration'
import { builtInNetworks } from '@/lib/chains/built-in'
import { tokenId } from '@/lib/chains/network'
import { decide } from '@/lib/core/policy/decide'
import { defaultGuards } from '@/lib/core/policy/guards'
import { joinDecisions } from '@/lib/core/policy/lineage'
import { admits } from '@/lib/core/policy/lists'
import { outdoneBy } from '@/lib/core/policy/pointless'
import { statementsOf } from '@/lib/core/policy/statement'
import { readDollarPool } from '@/lib/core/policy/unit'
import { assetOn, chains, intentOf, payees, payment, policies, totals } from './arbitrary'

const [A, B] = payees
const MONTH_END = Date.parse('2026-06-01T00:00Z')
const catalog = { networks: Object.values(builtInNetworks), tokens: [] }
const usdc = { asset: 'USDC', money: 'real', timeZone: 'UTC' }

const policy = (conditions, extensions, rest) => ({
  scope: 'auto_payment',
  escalation: 'ask_human',
  conditions,
  extensions: { ...usdc, ...extensions },
  ...rest,
})
const own = (conditions) => policy(conditions, { budget: 'own' })
const agent = (policies, guards) => ({
  label: 'Boss',
  policies,
  guards: { ...defaultGuards, ...guards },
})
const summaryOf = (...lineage) => statementsOf(lineage, catalog, MONTH_END)[0]?.summary
const daily = (maxAmountPerDay, rest) => ({ maxAmountPerDay, ...rest })

test('the worst case counts the fees that the owner’s account pays, where the agent can spend', () => {
  const guards = { sponsoredFees: { ETH: '0.005', POL: '2' } }
  const anywhere = agent([policy(daily(10))], guards)
  const onBase = agent([policy(daily(10, { allowListChains: ['base'] }))], guards)
  expect(summaryOf(anywhere)).toContain('account pays at most 0.005 ETH and 2 POL a day')
  expect(summaryOf(onBase)).toContain('account pays at most 0.005 ETH a day')
  const stricter = agent([policy(daily(10))], { sponsoredFees: { ETH: '0.001' } })
  expect(summaryOf(anywhere, stricter)).toContain('account pays at most 0.001 ETH a day')
  const privacy = { paying: 'basic', receiving: 'basic' }
  expect(summaryOf({ ...anywhere, privacy })).not.toContain('account pays')
})

describe('whom an agent can pay', () => {
  const listed = policy(daily(100, { allowListAddresses: [A, B] }))

  test('is anyone, if any one policy lists no address', () => {
    expect(summaryOf(agent([policy(daily(50), { name: 'Starter' }), listed]))).toBe(
      'It can pay any address, under “Starter”, whatever its other policies list. Worst case in a day: 100 USDC, plus network fees.',
    )
  })

  test('is narrowed by the agents above it and by block lists', () => {
    expect(summaryOf(agent([listed]))).toContain('only 2 addresses')
    expect(summaryOf(agent([policy({})]), agent([listed], { blockList: [B] }))).toContain(
      'only one address',
    )
    expect(summaryOf(agent([listed]), agent([]))).toContain('can pay nothing')
  })

  test('leaves out a policy that has ended', () => {
    const ended = policy({}, {}, { expiresAt: '2026-01-01T00:00:00.000Z' })
    expect(summaryOf(agent([ended, listed]))).toContain('only 2 addresses')
    expect(summaryOf(agent([ended]))).toBeUndefined()
  })
})

test('a policy’s line has all that holds its payments back, and when it ends', () => {
  const conditions = daily(20, {
    allowListChains: ['base'],
    timeWindow: { start: '08:00', end: '22:00' },
    requireReviewBeforeFirstPay: true,
  })
  const shopper = policy(conditions, { name: 'Shop' }, { expiresAt: '2026-09-01T00:00:00.000Z' })
  const [{ limits }] = statementsOf([agent([shopper, own(daily(5))])], catalog, MONTH_END)
  expect(limits).toEqual([
    '“Shop”: any address on Base, up to 20 USDC in any 24 hours. It may act only from 08:00 to 22:00, UTC time. Its first payment needs your approval. The policy ends on 2026-09-01 at 00:00 UTC.',
    '“Policy 2”: any address, up to 5 USDC in any 24 hours, from a budget of its own.',
  ])
})

describe('the worst case in a day', () => {
  const { chainId, usdc: address } = builtInNetworks.base

  test.each([
    [[policy({ maxAmountPerTx: 10 })], 'all the USDC that it holds.'],
    [[policy({ minBalanceAfter: 10 })], 'all the USDC that it holds above 10 USDC.'],
    [[policy(daily(50, { maxAmountPerTx: 0 }))], '0 USDC,'],
    [[policy(daily(500, { maxAmountPerWeek: 90 }))], '90 USDC,'],
    [
      [policy({ maxAmountPerMonth: 100 })],
      '200 USDC as one month turns into the next (otherwise 100 USDC)',
    ],
    [[policy(daily(100)), policy({ maxAmountPerMonth: 80 })], '180 USDC as one month turns'],
    [[policy(daily(10)), policy(daily(30)), own(daily(5))], '35 USDC,'],
    [[policy(daily(10)), policy({ allowListMethods: ['sign_in'] })], '10 USDC,'],
    [[own(daily(10)), policy(daily(5), { asset: tokenId(chainId, address) })], '15 USDC,'],
  ])('adds up all policies (%#)', (list, words) => {
    expect(summaryOf(agent(list))).toContain(`Worst case in a day: ${words}`)
  })

  test('names the limit that binds', () => {
    const child = agent([policy(daily(500, { allowListAddresses: [A] }))])
    const parent = agent([own(daily(20)), own(daily(900, { allowListAddresses: [B] }))])
    expect(summaryOf(child, parent)).toContain(
      '20 USDC, plus network fees. That limit is set by “Boss”.',
    )
    expect(summaryOf(agent([policy({})], { totals: [{ ...usdc, ...daily(7) }] }))).toContain(
      '7 USDC, plus network fees. That limit is set by its total.',
    )
  })

  /** An agent that pays whatever `decide()` allows, in each of `hours` around a month's end. */
  function spendAll(lineage, hours, requests) {
    const history = []
    const judge = (intent, now) =>
      joinDecisions(
        lineage.map((level, height) => {
          const used = (_, start, counts = () => true) =>
            history
              .filter(({ at, chargedTo }) => at >= start && counts(chargedTo[height][0]))
              .reduce((sum, { amount }) => sum + amount, 0n)
          const standing = { ...level, used, hasPaid: () => true, spendable: () => 10n ** 9n }
          return { agentId: `${height}`, decision: decide(intent, standing, now) }
        }),
      )
    for (const at of hours.map((hour) => MONTH_END + hour * HOUR))
      for (const request of requests)
        for (let amount = 512; amount >= 1; ) {
          const { verdict, chargedTo } = judge(intentOf({ ...request, amount }), at)
          if (verdict === 'allow') history.push({ at, chargedTo, amount: BigInt(amount) })
          else amount = Math.floor(amount / 2)
        }
    return history.reduce((sum, { amount }) => sum + amount, 0n) * 10n ** 18n
  }

  const worstOf = (lineage) =>
    statementsOf(lineage, catalog, MONTH_END).find(({ asset }) => asset === 'USDC') ?? {
      worstCase: 0n,
    }
  const lineages = (each) =>
    fc.array(
      fc.tuple(each, totals).map(([list, totals]) => agent(list, { totals })),
      { minLength: 1, maxLength: 2 },
    )

  test('is never passed by what decide() allows', () => {
    let spenders = 0
    fc.assert(
      fc.property(
        lineages(policies),
        fc.array(payment, { minLength: 4, maxLength: 4 }),
        (lineage, requests) => {
          const { worstCase } = worstOf(lineage)
          if (worstCase === undefined) return
          const spent = spendAll(lineage, [-15, -11, -3, 1, 6], requests)
          expect(spent).toBeLessThanOrEqual(worstCase)
          if (spent > 0n) spenders += 1
        },
      ),
      { seed: 20264, numRuns: 250 },
    )
    expect(spenders).toBeGreaterThan(30)
  })

  test('is reached to the unit, by an agent whose policies limit only amounts and payees', () => {
    const plain = policies.map((list) =>
      list.map(({ id, conditions, extensions }) => {
        const { maxAmountPerDay, maxAmountPerWeek, maxAmountPerMonth, allowListAddresses } =
          conditions
        const kept = { maxAmountPerDay, maxAmountPerWeek, maxAmountPerMonth, allowListAddresses }
        return policy(kept, { budget: extensions.budget }, { id })
      }),
    )
    const requests = payees.map((to) => ({ to, chain: Object.keys(chains)[0], method: 'transfer' }))
    let compared = 0
    fc.assert(
      fc.property(plain, (list) => {
        const { worstCase } = worstOf([agent(list)])
        if (!worstCase) return
        expect(spendAll([agent(list)], [-1, 1], requests)).toBe(worstCase)
        compared += 1
      }),
      { seed: 20265, numRuns: 200 },
    )
    expect(compared).toBeGreaterThan(50)
  })
})

describe('in dollars', () => {
  const dollars = (conditions, assets) => policy(conditions, { asset: 'USD', assets })
  const ether = (conditions) => policy(conditions, { asset: 'ETH' })
  const statements = (...lineage) => statementsOf(lineage, catalog, MONTH_END)
  const worst = (...lineage) =>
    statements(...lineage).map(({ worstCase }) => worstCase && Number(worstCase / 10n ** 18n))

  test('one budget is stated across its assets', () => {
    expect(statements(agent([dollars(daily(50), ['ETH', 'USDC', 'SOL', 'BTC'])]))).toMatchObject([
      {
        asset: 'US dollars',
        summary: 'It can pay any address. Worst case in a day: 50 dollars, plus network fees.',
        limits: [
          '“Policy 1”: any address, up to 50 dollars in any 24 hours, across ETH, USDC, SOL and BTC.',
        ],
      },
    ])
  })

  test('shared budgets add up unless they count the same assets', () => {
    expect(worst(agent([dollars(daily(50)), dollars(daily(30))]))).toEqual([50])
    expect(worst(agent([dollars(daily(50)), dollars(daily(30), ['ETH'])]))).toEqual([80])
  })

  test('a total bounds the worst case only if it holds for every asset', () => {
    const under = (assets) =>
      agent([dollars(daily(50), ['ETH', 'BTC'])], {
        totals: [{ ...usdc, asset: 'USD', assets, ...daily(7) }],
      })
    expect([undefined, ['BTC', 'ETH'], ['ETH']].flatMap((each) => worst(under(each)))).toEqual([
      7, 7, 50,
    ])
  })

  test('an asset’s own statement takes in the policy in dollars that also spends it', () => {
    const listed = daily(1, { allowListAddresses: [A] })
    const both = agent([policy(listed), ether(listed), dollars(daily(50))])
    expect(worst(both)).toEqual([50, undefined, 50])
    const [inUsdc, inEther, inDollars] = statements(both).map(({ summary }) => summary)
    expect(inUsdc).toContain('any address, under “Policy 3”')
    expect(inEther).toContain('it can also spend ETH under a policy in dollars')
    expect(inDollars).toMatch(/^Under its policies in dollars, it can pay any address/)
    expect(inDollars).toContain('Its policies for single assets can add to that.')
  })

  test('a parent and its child may count in different units', () => {
    const parent = agent([dollars(daily(20))])
    expect(worst(agent([policy(daily(50)), ether(daily(30))]), parent)).toEqual([20, 30])
    expect(worst(agent([dollars(daily(50))]), agent([policy(daily(20))]))).toEqual([20])
    expect(worst(agent([dollars(daily(50))]), agent([ether(daily(1))]))).toEqual([50])
    expect(worst(agent([dollars(daily(50), ['BTC'])]), agent([ether(daily(1))]))).toEqual([0n])
  })

  test('the worst case is never passed by what decide() allows', () => {
    const assets = fc.constantFrom(undefined, ['USDC'], ['ETH'], ['USDC', 'ETH'])
    const limit = fc.integer({ min: 1, max: 60 })
    const terms = fc.tuple(limit, assets, fc.constantFrom('shared', 'own'))
    const ofParent = fc.oneof(
      fc.tuple(limit, assets).map(([most, list]) => dollars(daily(most), list)),
      limit.map((most) => policy(daily(most))),
      limit.map((most) => ether(daily(most))),
    )
    const prices = { [assetOn(chains.base, 'ETH').id]: { usd: 2n * 10n ** 18n, at: 0 } }
    const withIds = (list) => agent(list.map((each, at) => ({ ...each, id: `${at}` })))
    let reached = 0
    fc.assert(
      fc.property(
        fc.array(terms, { minLength: 1, maxLength: 3 }),
        fc.array(fc.array(ofParent, { minLength: 1, maxLength: 2 }), { maxLength: 1 }),
        fc.shuffledSubarray(['USDC', 'ETH'], { minLength: 2 }),
        (list, above, order) => {
          const mine = list.map(([most, assets, budget]) =>
            policy(daily(most), { asset: 'USD', assets, budget }),
          )
          const lineage = [mine, ...above].map(withIds)
          const history = []
          const worth = ({ name }) => (name === 'ETH' ? 2 : 1)
          const judge = (intent) =>
            lineage.map((level, height) => {
              function used(pool, _, counts = () => true) {
                const inDollars = readDollarPool(pool)
                const counted = history.filter((each) => counts(each.chargedTo[height]))
                if (!inDollars)
                  return BigInt(counted.filter(({ name }) => pool.endsWith(name)).length)
                const inList = counted.filter(({ name }) => admits(new Set(inDollars.assets), name))
                return BigInt(inList.reduce((sum, each) => sum + worth(each), 0) * 1e6)
              }
              return decide(intent, { ...level, used }, MONTH_END)
            })
          for (const name of order)
            for (;;) {
              const request = { amount: 1, to: A, chain: 'base', method: 'transfer' }
              const decisions = judge({ ...intentOf(request, assetOn(chains.base, name)), prices })
              if (decisions.some(({ verdict }) => verdict !== 'allow')) break
              history.push({ name, chargedTo: decisions.map(({ chargedTo }) => chargedTo[0][0]) })
            }
          const spent = history.reduce((sum, each) => sum + worth(each), 0)
          const most = Number(worst(...lineage)[0])
          expect(spent).toBeLessThanOrEqual(most)
          if (spent > 0 && spent === most) reached += 1
        },
      ),
      { seed: 20266, numRuns: 150 },
    )
    expect(reached).toBeGreaterThan(20)
  })
})

describe('an agent that swaps', () => {
  const swapper = (maxSlippage, rest) =>
    policy(daily(50, { allowListMethods: ['swap'], ...rest }), { maxSlippage })

  test('can pay nobody, and needs no payee', () => {
    expect(
      summaryOf(agent([swapper(undefined, { allowListAddresses: [A] })], { blockList: [A] })),
    ).toBe(
      'It can pay nobody. It can swap, losing at most 1% a swap, and what it sells counts as spent. Worst case in a day: 50 USDC, plus network fees.',
    )
  })

  test('loses no more than any agent above it allows', () => {
    expect(summaryOf(agent([swapper(3)]), agent([swapper(0.5)]))).toContain('at most 0.5% a swap')
    expect(summaryOf(agent([swapper(3)]), agent([policy({})]))).toContain('allows no swaps')
  })

  test.each([
    ['ETH', true],
    ['SOL', false],
    ['BTC', false],
  ])('is said to swap %s only if a policy can allow that', (asset, canSwap) => {
    const inDollars = policy(daily(50, { allowListMethods: ['swap'] }), { asset: 'USD' })
    const lineage = [agent([policy(daily(1), { asset }), inDollars])]
    const { summary } = statementsOf(lineage, catalog, MONTH_END).find(
      (each) => each.asset === asset,
    )
    expect(summary.includes('It can swap')).toBe(canSwap)
  })

  test('is not outdone by a policy for any method', () => {
    const list = [swapper(), policy({})]
    expect(outdoneBy(list[0], list, MONTH_END)).toBeUndefined()
  })
})

describe('a policy is pointless', () => {
  const flagged = (...list) => list.map((each) => list.indexOf(outdoneBy(each, list, MONTH_END)))
  const narrow = daily(20, { allowListAddresses: [A] })

  test('beside one that allows all that it does, from the same budget or with none', () => {
    expect(flagged(policy(narrow), policy(daily(50)))).toEqual([1, -1])
    expect(flagged(own(narrow), policy({}))).toEqual([1, -1])
    expect(flagged(policy(narrow), policy(narrow))).toEqual([-1, 0])
  })

  test('not if it adds a budget, a higher limit, time or a vault', () => {
    const ending = policy(daily(50), {}, { expiresAt: '2030-01-01T00:00:00.000Z' })
    expect(flagged(own(narrow), policy(daily(50)))).toEqual([-1, -1])
    expect(flagged(policy(narrow), policy(daily(10)))).toEqual([-1, -1])
    expect(flagged(policy(narrow), ending)).toEqual([-1, -1])
    const vault = policy({ ...narrow, allowListMethods: ['deposit'] })
    expect(flagged(vault, policy(daily(50)))).toEqual([-1, -1])
  })
})
