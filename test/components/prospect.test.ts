import { expect, test } from 'vitest'
import { prospectOf } from '@/components/deals/prospect'
import { disputeInWords } from '@/components/deals/reasons'

const standing = { role: 'buyer', overdue: false, commitment: { escrowRequired: true } }

test('a deal names whose step it is, from the owner’s side', () => {
  const waits = (change) => prospectOf({ ...standing, ...change }).waitsFor
  expect(waits({ stage: 'fully_signed' })).toBe('Your agent is to pay into escrow.')
  expect(waits({ stage: 'fully_signed', role: 'seller' })).toBe('The buyer is to pay into escrow.')
  expect(waits({ stage: 'negotiating', turn: 'peer' })).toMatch(/^The other agent/)
})

test.each(['buyer_signed', 'fully_signed', 'escrowed', 'delivered', 'disputed'])(
  'a deal that is %s warns of its deadline only until that has passed',
  (stage) => {
    expect(prospectOf({ ...standing, stage }).otherwise).toBeDefined()
    expect(prospectOf({ ...standing, stage, overdue: true }).otherwise).toBeUndefined()
  },
)

test('a dispute that nobody rules on is split only if a delivery is on record', () => {
  const outcome = (commitment) =>
    prospectOf({ ...standing, stage: 'disputed', commitment }).otherwise
  expect(outcome({})).toBe('the buyer gets it all back, or half if it is delivered in time')
  expect(outcome({ deliveryHash: '0x01' })).toBe('each side gets half')
})

test('a dispute’s reason code is put in words, and any other note is left as it is', () => {
  expect(disputeInWords('non_delivery: No van')).toBe('It was not delivered: No van')
  expect(disputeInWords('otherwise fine')).toBe('otherwise fine')
})
