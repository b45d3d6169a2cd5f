import { describe, expect, it } from 'vitest'
import { builtInNetworks } from '@/lib/chains/built-in'
import type { Token } from '@/lib/chains/network'
import { completeDraft } from '@/lib/core/policy/complete'
import { describePolicy } from '@/lib/core/policy/describe'
import { draftSchema } from '@/lib/core/policy/policy'

const A = '0x1111111111111111111111111111111111111111'
const networks = Object.values(builtInNetworks)
const token: Token = { chainId: 1, address: A, symbol: 'US\u202eDC', decimals: 6 }

function read(conditions: object, rest: object = {}): string {
  const draft = draftSchema.parse({ conditions, extensions: { asset: 'USDC' }, ...rest })
  const terms = completeDraft(draft, { networks, money: 'real', timeZone: 'Europe/Paris' })
  return describePolicy(terms, { networks, tokens: [token] })
}

describe('a policy in words', () => {
  it('is one paragraph, which speaks for that policy alone', () => {
    expect(
      read({ maxAmountPerTx: 10, maxAmountPerDay: '1250.50', allowListChains: ['base'] }),
    ).toBe(
      'Under this policy the agent may spend USDC (real money) on Base, up to 10 USDC per payment and 1,250.5 USDC in any 24 hours. ' +
        'The policy covers any address, by any method that Reins can read, such as transfers and capped approvals, but no swaps. ' +
        'What no policy allows waits for your approval.',
    )
  })

  it('says what a budget in dollars is across, and what a swap may lose', () => {
    const extensions = { asset: 'USD', assets: ['eth', 'USDC', 'SOL', 'BTC'], maxSlippage: '0.5%' }
    expect(read({ maxAmountPerDay: 50, allowListMethods: ['swap'] }, { extensions })).toBe(
      'Under this policy the agent may spend ETH, USDC, SOL and BTC (real money) on any real network, up to 50 dollars in any 24 hours. ' +
        'The limits hold for all of them together, each at its price when it is spent. The policy lets the agent pay nobody. ' +
        'It may swap these assets for one another on Uniswap, losing at most 0.5% a swap against the price feeds. ' +
        'What it sells counts as spent, and what it buys must return to it. What no policy allows waits for your approval.',
    )
  })

  it.each([
    [{ allowListChains: [84532, 'sepolia'] }, '(play money) on Base Sepolia and Sepolia'],
    [{ allowListChains: ['bsae'] }, '"bsae" (unknown to Reins)'],
    [{}, 'on any real network, with no limit on the amount'],
    [{ allowListAddresses: [A] }, 'only the one listed address'],
    [{ allowListMethods: ['transfer', 'sign_in'] }, 'only send payments and sign in to sites'],
    [{ timeWindow: { start: '22:00', end: '6:00' } }, 'from 22:00 to 06:00, Europe/Paris time'],
    [{ minBalanceAfter: 5 }, 'must leave 5 USDC'],
    [{ requireReviewBeforeFirstPay: true }, 'first payment needs your approval'],
  ])('states the condition %j', (conditions, words) => {
    expect(read(conditions)).toContain(words)
  })

  it.each([
    [{ escalation: 'block' }, 'refused without asking you'],
    [{ escalation: 'ask_parent_agent' }, 'goes to its parent agent'],
    [{ scope: 'full' }, 'delegate to child agents'],
    [{ scope: 'commitment' }, 'A deal must have an arbitrator'],
    [
      { scope: 'full', extensions: { asset: 'USDC', allowDealsWithoutArbitrator: true } },
      'no arbitrator, where a cheat can keep half',
    ],
    [{ expiresAt: '2030-01-31T01:30:00+01:00' }, 'ends on 2030-01-31 at 00:30 UTC'],
    [{ extensions: { asset: 'ETH', maxAuthorizationSeconds: 5400 } }, 'up to 90 minutes'],
  ])('states the term %j', (rest, words) => {
    expect(read({}, rest)).toContain(words)
  })

  it('warns of a listed call only where one can pass', () => {
    const allowListMethods = ['buy(uint256)']
    expect(read({ allowListMethods, allowListAddresses: [A] })).toMatch(
      /call buy\(uint256\).*to anyone/,
    )
    expect(read({ allowListMethods })).not.toContain('to anyone')
    expect(read({ allowListMethods })).toContain('It lists no contract, so it allows no call')
  })

  it('names a token by its address as well as its symbol, with hidden characters spelled out', () => {
    const text = read({}, { extensions: { asset: `eip155:1/erc20:${A}` } })
    expect(text).toContain(`US⟨U+202E⟩DC at ${A} (real money) on Ethereum`)
  })
})
