import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { readEntries, toEntries } from '@/components/policy/entries'
import { payeeOffers, withPayees } from '@/components/policy/payee-offers'
import { readAddresses, readCalls } from '@/components/policy/typed-lists'
import { readExpiry, readSeconds, readTimeOfDay } from '@/components/policy/typed-times'
import { builtInNetworks } from '@/lib/chains/built-in'
import { describePolicy } from '@/lib/core/policy/describe'
import { draftSchema } from '@/lib/core/policy/policy'
import { fromTemplate, templates } from '@/lib/core/policy/templates'
import { intentOf, policies } from '../core/policy/arbitrary'

const A = '0x1111111111111111111111111111111111111111'
const B = '0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913'
const now = Date.parse('2030-01-01T12:00:30Z')
const token = { chainId: 1, address: A, symbol: 'CENT', decimals: 2 }
const catalog = { networks: Object.values(builtInNetworks), tokens: [token] }
const setting = { network: builtInNetworks.base, timeZone: 'Europe/Paris', now }
const basic = fromTemplate('basic', setting)

const edit = (base, edits) => readEntries({ ...toEntries(base), ...edits }, base, catalog, now)

describe('the editor', () => {
  it('gives back the very policy that it was given, if nothing is touched', () => {
    const awkward = {
      ...basic,
      vendorId: 'acme',
      expiresAt: '2020-01-31T10:20:30.400Z',
      conditions: {
        maxAmountPerTx: '12.50',
        maxAmountPerDay: 0,
        allowListAddresses: [],
        allowListChains: ['8453', 'nowhere'],
        allowListMethods: ['buy(uint256)', 'transfer'],
        requireReviewBeforeFirstPay: false,
      },
    }
    const survives = (policy) =>
      expect(JSON.stringify(edit(policy, {}).terms)).toBe(JSON.stringify(policy))
    survives(awkward)
    fc.assert(
      fc.property(policies, (list) => list.forEach(survives)),
      { seed: 1 },
    )
  })

  it('allows deals with no arbitrator by a tick, and leaves no trace of it when unticked', () => {
    const { terms } = edit(basic, { noArbitrator: true })
    expect(terms.extensions.allowDealsWithoutArbitrator).toBe(true)
    expect(edit(terms, { noArbitrator: false }).terms).toStrictEqual(basic)
  })

  it('sets every term, and takes each away again', () => {
    const { terms } = edit(basic, {
      asset: 'ETH',
      money: 'play',
      maxAmountPerTx: ' 0,5 ',
      maxAmountPerDay: '1 250.50',
      maxAmountPerWeek: '2,000.00',
      maxAmountPerMonth: '5000',
      minBalanceAfter: '.1',
      addresses: B.toLowerCase(),
      chains: ['eip155:84532'],
      methods: ['transfer'],
      calls: 'buy(uint)',
      firstPayment: true,
      start: '10pm',
      end: '6',
      timeZone: 'Asia/Tokyo',
      authorization: '5 min',
      expiry: '2030-02-01',
      scope: 'full',
      escalation: 'block',
    })
    expect(terms).toEqual({
      scope: 'full',
      escalation: 'block',
      expiresAt: '2030-02-01T00:00:00.000Z',
      extensions: {
        asset: 'ETH',
        money: 'play',
        timeZone: 'Asia/Tokyo',
        maxAuthorizationSeconds: 300,
      },
      conditions: {
        maxAmountPerTx: '0.5',
        maxAmountPerDay: '1250.5',
        maxAmountPerWeek: '2000',
        maxAmountPerMonth: '5000',
        minBalanceAfter: '0.1',
        allowListAddresses: [B],
        allowListChains: ['eip155:84532'],
        allowListMethods: ['transfer', 'buy(uint256)'],
        requireReviewBeforeFirstPay: true,
        timeWindow: { start: '22:00', end: '06:00' },
      },
    })
    expect(edit(terms, { ...toEntries(basic), authorization: '' }).terms).toEqual({
      ...basic,
      conditions: { ...basic.conditions, requireReviewBeforeFirstPay: false },
    })
  })

  it('names every field that it cannot read, and gives no policy', () => {
    const { terms, problems } = edit(basic, {
      maxAmountPerTx: '1,000',
      start: '9',
      expiry: '3/4/31',
    })
    expect(terms).toBeUndefined()
    expect(problems.map(({ field }) => field)).toEqual(['maxAmountPerTx', 'end', 'expiry'])
  })

  it('checks the amounts again when the asset changes', () => {
    const { terms } = edit(basic, { maxAmountPerTx: '0.001' })
    expect(edit(terms, { asset: `eip155:1/erc20:${A}` }).problems).toMatchObject([
      { field: 'maxAmountPerTx', complaint: expect.stringContaining('2 decimal places') },
    ])
  })

  it.each(Object.keys(templates))('starts from a valid, bounded %s template', (name) => {
    const terms = fromTemplate(name, setting)
    expect(draftSchema.parse(terms)).toEqual(terms)
    expect(describePolicy(terms, catalog)).toMatch(/on Base.*\d+ (USDC|dollars) in any 24 hours/)
  })

  it('reads dollars, assets and slippage as they are typed', () => {
    const trader = fromTemplate('trader', setting)
    const typed = { maxAmountPerDay: ' $1,250.50', assets: ['ETH'], maxSlippage: '0,5 %' }
    expect(edit(trader, typed).terms).toMatchObject({
      conditions: { maxAmountPerDay: '1250.5' },
      extensions: { asset: 'USD', assets: ['ETH'], maxSlippage: 0.5 },
    })
    expect(edit(trader, { maxSlippage: '51' }).problems).toMatchObject([{ field: 'maxSlippage' }])
    expect(edit(trader, { maxSlippage: '51', methods: ['transfer'] }).problems).toEqual([])
    const inEther = edit(edit(trader, typed).terms, { asset: 'ETH' })
    expect(inEther.terms.extensions).not.toHaveProperty('assets')
    expect(edit(trader, { asset: 'ETH', maxAmountPerDay: '$5' }).problems).toHaveLength(1)
  })

  it.each([
    ['USD', '50 dollars', '50'],
    ['USD', 'US$ 50', '50'],
    ['USD', '50 ETH', undefined],
    ['USDC', '50 usdc', '50'],
    ['USDC', '$50', '50'],
    ['ETH', '0.5 ETH', '0.5'],
    ['ETH', '0.5 BTC', undefined],
    ['ETH', '50 dollars', undefined],
  ])('takes a limit in %s typed as "%s" only in its own unit', (asset, typed, limit) => {
    const { terms, problems } = edit(basic, { asset, maxAmountPerDay: typed })
    expect(problems.map(({ field }) => field)).toEqual(limit ? [] : ['maxAmountPerDay'])
    expect(terms?.conditions.maxAmountPerDay).toBe(limit)
  })
})

describe('a pasted list', () => {
  it.each([
    `${A}\r\n${B}\r\n`,
    `\ufeff ${A}, ${B.toLowerCase()};${A}`,
    JSON.stringify([A, B], null, 2),
    `Acme Ltd\t${A}\n\n- Café (EU): ${B}\u200b.`,
    `"Acme","${A}"\n"Other","0x${B.slice(2).toUpperCase()}"`,
  ])('of addresses is read from %j', (typed) => {
    expect(readAddresses(typed, 'list')).toEqual([A, B])
  })

  it.each([
    [`${A}\n${B.slice(0, -1)}`, /Line 2.*40 hex digits/],
    [`${A} ${B.replace('fCD', 'fcD')}`, /checksum/],
    [`${A} ${B.slice(1)}`, /40 hex digits/],
    [`${A}, shop.eth`, /"shop.eth" must be an EVM, Solana or Bitcoin address/],
    [`${A}\nAcme`, /Line 2: "Acme"/],
    [`https://basescan.org/token/${B}?a=${A}`, /Line 1/],
    ['x'.repeat(200_001), /too long/],
  ])('of addresses is refused rather than read in part (%#)', (typed, problem) => {
    expect(() => readAddresses(typed, 'list')).toThrow(problem)
  })

  it('of calls takes selectors, signatures and declarations, one a line', () => {
    const typed =
      '0xD96A094A\n"swap(address, uint)",\nfunction buy(uint256 id) external returns (bool);'
    expect(readCalls(typed, 'calls')).toEqual([
      '0xd96a094a',
      'swap(address,uint256)',
      'buy(uint256)',
    ])
    for (const bad of ['buy', 'transfer', 'a(uint8),b(uint8)', 'buy(uint256', '0x1234'])
      expect(() => readCalls(bad, 'calls'), bad).toThrow('must be one function')
  })
})

describe('a typed time', () => {
  it('is read as a time of day', () => {
    const read = (typed) => readTimeOfDay(typed, 'start')
    const typed = ['9', '930', '09:30', '9.30 PM', '12am', '12 p.m.']
    expect(typed.map(read)).toEqual(['09:00', '09:30', '09:30', '21:30', '00:00', '12:00'])
    for (const bad of ['24:00', '13pm', '9:5', 'noon'])
      expect(() => read(bad), bad).toThrow('23:59')
  })

  it('is read as a length only with its unit', () => {
    const read = (typed) => readSeconds(typed, 'length')
    expect(['45s', '1.5 Hours', '2 d'].map(read)).toEqual([45, 5400, 172_800])
    for (const bad of ['60', '1 month', '-1h']) expect(() => read(bad), bad).toThrow('a unit')
  })

  it('is read as an expiry only if that day exists and lies ahead', () => {
    const read = (typed) => readExpiry(typed, 'expiry', now)
    expect(read('2030/2/3 6pm UTC')).toBe('2030-02-03T18:00:00.000Z')
    expect(() => read('2030-02-30')).toThrow('must be a date')
    expect(() => read('2030-01-01 12:00')).toThrow('in the past')
  })
})

describe('allowing a payee from a review', () => {
  const intent = intentOf({ amount: 1, to: A, chain: 'base', method: 'transfer' })
  const listing = (id, allowListAddresses, rest = {}) => ({
    ...basic,
    id,
    conditions: { allowListAddresses },
    ...rest,
  })
  const stopped = (policyId, rule = 'allowListAddresses') => ({ rule, policyId, message: rule })

  it('offers the policies that a list stopped, the nearest to allowing it first', () => {
    const all = [
      listing('far', [B]),
      listing('near', [B]),
      listing('open', []),
      listing('expired', [B], { expiresAt: '2020-01-01T00:00:00Z' }),
    ]
    const findings = [...all.map(({ id }) => stopped(id)), stopped('far', 'maxAmountPerTx')]
    const offers = payeeOffers(intent, findings, all, now)
    expect(offers.map(({ policy }) => policy.id)).toEqual(['near', 'far'])
    expect(withPayees(offers[0]).conditions).toEqual({ allowListAddresses: [B, A] })
    expect(payeeOffers(intent, [stopped('far', 'maxAmountPerTx')], all, now)).toEqual([])
  })
})
