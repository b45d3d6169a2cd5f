import { describe, expect, test } from 'vitest'
import { builtInNetworks } from '@/lib/chains/built-in'
import { completeDraft } from '@/lib/core/policy/complete'
import { formatPolicyFile, parsePolicyFile } from '@/lib/core/policy/import'
import vectors from '@/test/fixtures/vectors.json'

const sample = vectors.policies[0].policy
const text = JSON.stringify(sample, null, 2)
const withConditions = (conditions) =>
  parsePolicyFile(`{ "conditions": ${conditions} }`)[0].conditions
const utf16 = (source) => Buffer.from(source, 'utf16le')

test('a policy keeps its terms, and loses its signature and its old agent', () => {
  const { signature, agentId, agentLabel, createdAt, ...terms } = sample
  expect(parsePolicyFile(text)).toEqual([terms])
})

test('an export imports as it was', () => {
  expect(parsePolicyFile(formatPolicyFile([sample, sample]))).toEqual([
    ...parsePolicyFile(text),
    ...parsePolicyFile(text),
  ])
})

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
  ['a pasted byte-order mark', `\ufeff${text}`],
  ['Windows line ends', Buffer.from(`${text}\n`.replaceAll('\n', '\r\n'))],
  ['a code fence around it', `\`\`\`json\n${text}\n\`\`\`\n`],
  ['tabs', JSON.stringify(sample, null, '\t')],
  ['UTF-16', utf16(`\ufeff${text}`)],
  ['big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
  ['addresses in lower case', text.replace(/0x\w{40}/, (address) => address.toLowerCase())],
  [
    'addresses in upper case, with spaces',
    text.replace(/0x\w{40}/, (address) => ` ${address.toUpperCase()} `),
  ],
  [
    'names in capitals',
    text
      .replace('"base"', '"Base"')
      .replace('"transfer"', '"TRANSFER"')
      .replace('ask_human', 'Ask_Human'),
  ],
])('a file with %s imports the same', (_, saved) => {
  expect(parsePolicyFile(saved)).toEqual(parsePolicyFile(text))
})

test.each([
  ['Windows-1252', Buffer.from('{ "agentLabel": "Café", "conditions": {} }', 'latin1')],
  ['UTF-16 with no mark', utf16(text)],
  ['UTF-16 that is cut short', utf16(`\ufeff${text}`).subarray(0, -1)],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0, 0x7d, 0, 0, 0])],
])('a file in %s is refused, with what to do', (_, saved) => {
  expect(() => parsePolicyFile(saved)).toThrow('Save it as UTF-8')
})

test.each([
  ['{ "maxAmountPerTx": 12.5 }', { maxAmountPerTx: '12.5' }],
  ['{ "maxAmountPerTx": 1e-7 }', { maxAmountPerTx: '0.0000001' }],
  ['{ "requireReviewFirstPay": true }', { requireReviewBeforeFirstPay: true }],
  [
    '{ "timeWindow": { "start": "9:00", "end": "17:30" } }',
    { timeWindow: { start: '09:00', end: '17:30' } },
  ],
  [
    '{ "allowListChains": [8453, "Base Sepolia", "EIP155:1"] }',
    { allowListChains: ['8453', 'base-sepolia', 'eip155:1'] },
  ],
  [
    '{ "allowListMethods": ["sign_personal", "sign_typed_data", "send_transaction"] }',
    { allowListMethods: ['sign_in', 'transfer', 'approve'] },
  ],
  [
    '{ "allowListMethods": ["buy(uint, address)", "0xA9059CBB"] }',
    { allowListMethods: ['buy(uint256,address)', '0xa9059cbb'] },
  ],
])('%s is read as %j', (conditions, expected) => {
  expect(withConditions(conditions)).toEqual(expected)
})

test.each([
  ['{ "maxAmountPerDya": 5 }', 'conditions.maxAmountPerDya'],
  [
    '{ "maxAmountPerDay": 5, "maxAmountPerDay": 5000 }',
    'conditions.maxAmountPerDay: is given twice',
  ],
  [
    '{ "requireReviewFirstPay": true, "requireReviewBeforeFirstPay": false }',
    'conditions.requireReviewFirstPay',
  ],
  ...[
    '"1,500"',
    '"ten"',
    '""',
    '-1',
    'null',
    '"1e3"',
    '9007199254740993',
    '0.12345678901234567',
  ].map((amount) => [`{ "minBalanceAfter": ${amount} }`, 'conditions.minBalanceAfter']),
  ['{ "allowListAddresses": ["0x1234"] }', 'conditions.allowListAddresses[0]'],
  [
    '{ "allowListAddresses": "0x1111111111111111111111111111111111111111" }',
    'conditions.allowListAddresses',
  ],
  ['{ "allowListMethods": ["bridge"] }', 'conditions.allowListMethods[0]'],
  ['{ "timeWindow": { "start": "24:00", "end": "06:00" } }', 'conditions.timeWindow.start'],
  ['{ "requireReviewBeforeFirstPay": "false" }', 'conditions.requireReviewBeforeFirstPay'],
  ['{ "maxAmountPerDay": NaN }', 'near conditions.maxAmountPerDay'],
  ['{ "maxAmountPerDay": 5, }', 'line 1, column'],
  ['['.repeat(100_000), 'nested too deeply'],
  [' '.repeat(1_000_001), '1 MB'],
])('a bad policy is refused, naming the cause (%#)', (conditions, cause) => {
  expect(() => withConditions(conditions)).toThrow(cause)
})

test('an expiry is read as databases write it, and refused without its zone', () => {
  const read = (expiresAt) =>
    parsePolicyFile(JSON.stringify({ conditions: {}, expiresAt }))[0].expiresAt
  for (const written of [
    '2030-01-31 12:00:00Z',
    '2030-01-31T13:00:00+0100',
    '2030-01-31 07:00:00 -0500',
  ])
    expect(read(written)).toBe('2030-01-31T12:00:00.000Z')
  for (const written of ['2030-01-31', '2030-01-31 12:00:00', '01/02/2030'])
    expect(() => read(written)).toThrow('expiresAt: must be a time with its zone')
})

describe('completing a draft', () => {
  const defaults = {
    networks: Object.values(builtInNetworks),
    money: 'real',
    timeZone: 'Asia/Tokyo',
  }
  const complete = (conditions, extensions = { asset: 'usdc' }) =>
    completeDraft(parsePolicyFile(JSON.stringify({ conditions, extensions }))[0], defaults)

  test('takes the kind of money from the chains, and the rest from the wallet', () => {
    expect(complete({}).extensions).toEqual({
      asset: 'USDC',
      money: 'real',
      timeZone: 'Asia/Tokyo',
    })
    expect(complete({ allowListChains: ['sepolia'] }).extensions.money).toBe('play')
  })

  test('refuses no asset, both kinds of money, and more decimals than the asset has', () => {
    expect(() => complete({}, {})).toThrow('extensions.asset')
    expect(() => complete({ allowListChains: ['sepolia', 'base'] })).toThrow(
      'mixes real and test networks',
    )
    expect(() => complete({ maxAmountPerTx: '0.0000001' })).toThrow('conditions.maxAmountPerTx')
  })
})

test.each(['buy((uint256)', 'buy(uint256))', 'buy(adress)', 'buy(uint256,)', 'buy(uint256[)'])(
  'the function %s is refused, since no call could match it',
  (signature) => {
    const conditions = JSON.stringify({ allowListMethods: [signature] })
    expect(() => withConditions(conditions)).toThrow('conditions.allowListMethods[0]: must be')
  },
)
