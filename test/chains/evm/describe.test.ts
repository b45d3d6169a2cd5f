import { encodeFunctionData, getAddress, maxUint256, parseAbi } from 'viem'
import { describe, expect, test } from 'vitest'
import { withDescription } from '@/lib/chains/evm/describe/describe'
import { listedSignature } from '@/lib/core/policy/lists'

const [ME, FAKE] = [1, 2].map((digit) => `0x${String(digit).repeat(40)}`)
const USDC = '0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913'
const AAVE_ON_BASE = getAddress('0xa238dd80c259a72e81d7e4664a9801593f98d1c5')
const SUPPLY = 'supply(address,uint256,address,uint16)'

async function descriptionOf(signature, args, { to = AAVE_ON_BASE, chainId = 8453, ...rest } = {}) {
  const { listed = [], edit = (data) => data } = rest
  const data = edit(encodeFunctionData({ abi: parseAbi([`function ${signature}`]), args }))
  const [effect] = await withDescription(
    [{ kind: 'call', to, selector: data.slice(0, 10) }],
    { to, data, value: 0n },
    {
      account: ME,
      chainId,
      coin: { symbol: 'ETH', decimals: 18 },
      listedToken: (token) => (token === USDC ? { symbol: 'USDC', decimals: 6 } : undefined),
    },
    (selector) => listedSignature([{ conditions: { allowListMethods: listed } }], selector),
  )
  return effect.description
}

describe('the ERC-7730 registry', () => {
  test('names a call and its arguments, ahead of a listed signature', async () => {
    expect(await descriptionOf(SUPPLY, [USDC, 5_500_000n, ME, 0], { listed: [SUPPLY] })).toEqual({
      source: 'registry',
      name: 'supply',
      purpose: 'Supply',
      fields: [
        { label: 'Amount to supply', value: '5.5 USDC' },
        { label: 'Collateral recipient', value: ME },
      ],
    })
  })

  test('gives no name to a token that the owner does not list', async () => {
    const { fields } = await descriptionOf(SUPPLY, [FAKE, 5_500_000n, ME, 0])
    expect(fields[0].value).toBe('5500000 units of token 0x222222…222222')
  })

  test('words an amount that stands for everything', async () => {
    const repay = 'repay(address,uint256,uint256,address)'
    const { fields } = await descriptionOf(repay, [USDC, maxUint256, 2n, ME])
    expect(fields[0].value).toBe('All USDC')
  })

  test.each([
    ['the same function of another contract', { to: FAKE }],
    ['the same address on another network', { chainId: 1 }],
    ['a call that is cut short', { edit: (data) => data.slice(0, -64) }],
  ])('says nothing of %s', async (_, options) => {
    expect(await descriptionOf(SUPPLY, [USDC, 1n, ME, 0], options)).toBeUndefined()
  })
})

describe('a signature that a policy lists', () => {
  const named = (signature, args, edit) =>
    descriptionOf(signature, args, { to: FAKE, listed: ['0x12345678', signature], edit })

  test('names the function, and gives each argument with its type', async () => {
    expect(await named('order(address,(uint256,bool)[])', [USDC, [[7n, true]]])).toEqual({
      source: 'policy',
      name: 'order',
      fields: [
        { label: 'Argument 1 (address)', value: USDC },
        { label: 'Argument 2 (tuple[])', value: '[[7, true]]' },
      ],
    })
  })

  test('is not used for arguments that a contract might read otherwise', async () => {
    const dirty = (data) => `${data.slice(0, 10)}ff${data.slice(12)}`
    expect(await named('order(address)', [USDC], dirty)).toBeUndefined()
  })

  test('keeps a caller’s text short and visible', async () => {
    const { fields } = await named('note(string)', [`\u202e${'x'.repeat(100_000)}`])
    expect(fields[0].value).toBe(`⟨U+202E⟩${'x'.repeat(199)}…`)
  })

  test('says how many arguments it leaves out', async () => {
    const { fields } = await named(`many(${Array(25).fill('bool')})`, Array(25).fill(true))
    expect(fields).toHaveLength(21)
    expect(fields.at(-1).value).toBe('5 more, in the raw data')
  })
})
