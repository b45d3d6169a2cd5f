/** Random histories under moving prices: `decide()` and the real ledger against a separate model. */
import { IDBFactory } from 'fake-indexeddb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openDatabase } from '@/lib/base/storage/database'
import { createJournal } from '@/lib/base/storage/journal'
import { DAY, HOUR, MINUTE, WEEK } from '@/lib/base/time/duration'
import { holdsFor } from '@/lib/core/ledger/entry'
import { openLedger } from '@/lib/core/ledger/ledger'
import { mined, observed } from '@/lib/core/ledger/settle'
import { limitsOf } from '@/lib/core/policy/budget'
import { decide } from '@/lib/core/policy/decide'
import { defaultGuards } from '@/lib/core/policy/guards'
import { totalsNeeded } from '@/lib/core/policy/standing'
import { dollarPool } from '@/lib/core/policy/unit'
import { loadTables } from '@/lib/features/tables'
import { assetOn, chains, intentOf, payees } from '../policy/arbitrary'
import { dollarModel, usedBy } from '../policy/dollar-model'

const NAMES = ['USDC', 'ETH', 'BTC']
// USDC's own totals are read as dollars, so it has its real decimals.
const assets = Object.fromEntries(
  NAMES.map((name) => [name, { ...assetOn(chains.base, name), decimals: name === 'USDC' ? 6 : 0 }]),
)
const unitsOf = (asset, amount) => BigInt(amount) * 10n ** BigInt(assets[asset].decimals)
const quoteOf = (dollars) => ({ usd: BigInt(dollars) * 10n ** 18n, at: 0 })

const sometimes = (max) => fc.option(fc.integer({ min: 1, max }), { nil: undefined, freq: 3 })
const windows = { maxAmountPerDay: sometimes(300), maxAmountPerWeek: sometimes(700) }
const inDollars = fc.record({
  asset: fc.constant('USD'),
  assets: fc.option(fc.subarray(NAMES, { minLength: 1 }), { nil: undefined, freq: 2 }),
})
const unit = fc.oneof(inDollars, fc.record({ asset: fc.constantFrom(...NAMES) }))
const where = { money: 'real', timeZone: 'UTC' }
const policies = fc
  .array(fc.tuple(fc.record({ ...windows, maxAmountPerTx: sometimes(90) }), unit, fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  })
  .map((list) =>
    list.map(([conditions, its, isOwn], index) => ({
      id: `policy ${index}`,
      conditions,
      escalation: 'ask_human',
      extensions: { ...its, ...where, budget: isOwn ? 'own' : 'shared' },
    })),
  )
const totals = fc.array(
  fc.tuple(fc.record(windows), unit).map(([limits, its]) => ({ ...limits, ...its, ...where })),
  { maxLength: 1 },
)
const sum = fc.record({ asset: fc.constantFrom(...NAMES), amount: fc.integer({ min: 1, max: 9 }) })
const step = fc.record({
  act: fc.constantFrom('pay', 'pay', 'approve', 'draw', 'draw', 'revoke', 'orphan', 'mine', 'fail'),
  sums: fc.array(sum, { minLength: 1, maxLength: 2 }),
  isStale: fc.constantFrom(false, false, false, true),
  answer: fc.constantFrom('approve', 'approve', 'reject', 'outside'),
  price: fc.integer({ min: 1, max: 12 }),
  pick: fc.nat(9),
  pause: fc.constantFrom(MINUTE, MINUTE, HOUR, 9 * HOUR, DAY, 3 * DAY),
})

async function openWorld(world) {
  globalThis.indexedDB = new IDBFactory()
  const journal = createJournal(await openDatabase())
  const market = {
    assets: () => new Map(NAMES.map((name) => [`real:${name}`, [assets[name]]])),
    isPriced: () => true,
    lastKnown: ({ name }) => quoteOf(world.market[name]),
  }
  const ledger = await openLedger(journal, await loadTables(journal), () => world.now, market)
  async function dollarsSince(since, names) {
    const [pool, start] = [dollarPool('real', names), since + 1]
    return Number((await ledger.totals.usage('agent', [{ pool, start }]))(pool, start)) / 1e6
  }
  return { journal, ledger, dollarsSince }
}

async function play(agent, steps, seen) {
  const world = { now: Date.parse('2026-06-01'), market: { USDC: 1, ETH: 5, BTC: 8 } }
  const { journal, ledger, dollarsSince } = await openWorld(world)
  const { market } = world
  const guards = { ...defaultGuards, totals: agent.totals }
  const charges = []
  const units = (count, price) => Array.from({ length: count }, () => ({ at: world.now, price }))
  /** Whatever changes a live permission's entry values it anew. */
  function touch(charge) {
    if (charge.isLive) charge.price = Math.max(charge.price ?? 0, market[charge.asset])
  }

  async function ask({ act, sums: drawn, isStale, answer }) {
    const sums = act === 'approve' ? drawn.slice(0, 1) : drawn
    const method = act === 'approve' ? 'approve' : 'transfer'
    const effects = sums.flatMap(({ asset, amount }) => {
      const request = { amount: unitsOf(asset, amount), to: payees[0], chain: 'base', method }
      return intentOf(request, assets[asset]).effects
    })
    const quotes = NAMES.slice(1).map((name) => [
      assets[name].id,
      isStale ? { problem: 'It is stale.' } : quoteOf(market[name]),
    ])
    const intent = {
      chain: chains.base,
      money: 'real',
      effects,
      prices: Object.fromEntries(quotes),
    }
    const needed = totalsNeeded(intent, limitsOf({ ...agent, guards }), world.now)
    const used = await ledger.totals.usage('agent', needed)
    const {
      verdict,
      findings = [],
      chargedTo,
    } = decide(intent, { ...agent, guards, used }, world.now)

    const expected = dollarModel(agent, { sums, isStale }, charges, market, world.now)
    const rules = new Set(expected.flatMap((each) => each.rules))
    const found = new Set(findings.map(({ rule }) => rule))
    expect([verdict, chargedTo[0]]).toEqual([
      rules.size ? 'review' : 'allow',
      expected.map(({ under }) => under),
    ])
    // Beside a missing price, the engine also names the limits that the rest is over.
    if (rules.has('noPrice')) expect([...found]).toEqual(expect.arrayContaining([...rules]))
    else expect(found).toEqual(rules)
    for (const outcome of [verdict, ...rules]) seen.add(outcome)
    if (verdict === 'review' && answer === 'reject') return

    const isOutside = verdict === 'review' && answer === 'outside'
    const { id } = await journal.commit(() =>
      ledger.add({
        ...{
          key: 'key',
          accountId: 'agent',
          chainId: 1,
          payers: ['agent'],
          policyIds: [],
          findings: [],
        },
        ...{ intent, chargedTo, isOutsideBudget: isOutside || undefined, holds: holdsFor(intent) },
        status: act === 'approve' ? 'live' : 'pending',
      }),
    )
    for (const [index, { asset, amount }] of sums.entries()) {
      const price = isStale && asset !== 'USDC' ? undefined : market[asset]
      const { under } = expected[index]
      charges.push({
        id,
        asset,
        held: amount,
        price,
        spent: [],
        under,
        isOutside,
        isLive: act === 'approve',
      })
    }
  }

  async function end({ act, pick }) {
    const pending = charges.filter(({ isLive, held }) => !isLive && held > 0)
    const id = pending[pick % pending.length]?.id
    if (id === undefined) return
    await ledger.update(id, (entry) => mined(entry, { succeeded: act === 'mine' }))
    for (const charge of pending.filter((each) => each.id === id))
      Object.assign(charge, {
        held: 0,
        spent: units(act === 'mine' ? charge.held : 0, charge.price),
      })
  }

  async function use({ act, pick, price }) {
    const live = charges.filter(({ isLive }) => isLive)
    const charge = live[pick % live.length]
    if (!charge) return
    const taken = Math.min(charge.held, 1 + (pick % 3))
    const left = unitsOf(charge.asset, charge.held - taken)
    const news = new Map([[0, { state: act === 'revoke' ? 'expired' : 'standing', left }]])
    const isOrphaned = act === 'orphan'
    await ledger.update(charge.id, (entry) => ({
      ...observed(entry, news),
      ...(isOrphaned && {
        watch: { undo: { status: entry.status, holds: entry.holds }, dueAt: 0 },
      }),
    }))
    touch(charge)
    seen.add(act)
    if (isOrphaned) {
      Object.assign(market, { ETH: 13 - price, BTC: 13 - price })
      world.now += MINUTE
      // As the tracker's next look does, before it finds that the block is gone.
      await ledger.update(charge.id, (entry) => entry)
      await ledger.update(charge.id, ({ watch, ...entry }) => ({ ...entry, ...watch.undo }))
      return touch(charge)
    }
    charge.spent.push(...units(taken, charge.price))
    charge.held = act === 'revoke' ? 0 : charge.held - taken
    charge.isLive = act !== 'revoke'
  }

  for (const each of steps) {
    world.now += each.pause
    market[each.pick % 2 ? 'ETH' : 'BTC'] = each.price
    const acts = { pay: ask, approve: ask, mine: end, fail: end }
    await (acts[each.act] ?? use)(each)
    for (const [since, names] of [
      [world.now - DAY],
      [world.now - WEEK],
      [world.now - DAY, ['ETH']],
    ])
      expect(await dollarsSince(since, names)).toBe(
        usedBy({ asset: 'USD', assets: names }, charges, market, since),
      )
  }

  // A restore may date spending later, but gives the same sum.
  const entries = await ledger.after(0, 1000)
  const restored = await openWorld(world)
  const merge = await restored.ledger.prepareMerge(entries)
  await merge.catchUp()
  await restored.journal.commit(merge.apply)
  expect(await restored.dollarsSince(0)).toBe(usedBy({ asset: 'USD' }, charges, market, 0))
  const recently = usedBy({ asset: 'USD' }, charges, market, world.now - DAY)
  expect(await restored.dollarsSince(world.now - DAY)).toBeGreaterThanOrEqual(recently)
}

test('decisions and totals in dollars agree with an independent model while prices move', async () => {
  const seen = new Set()
  const steps = fc.array(step, { minLength: 20, maxLength: 35 })
  await fc.assert(
    fc.asyncProperty(fc.record({ policies, totals }), steps, (agent, each) =>
      play(agent, each, seen),
    ),
    { seed: 19, numRuns: 60 },
  )
  expect([...seen].sort()).toEqual([
    ...['allow', 'draw', 'maxAmountPerDay', 'maxAmountPerTx', 'maxAmountPerWeek', 'noPolicy'],
    ...['noPrice', 'orphan', 'review', 'revoke'],
  ])
})
