import fc from 'fast-check'
import { expect, test } from 'vitest'
import { patchBetween, patched } from '@/lib/base/storage/patch'

// Few names and few values, so that two draws are often alike.
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(undefined, null, 0, -0, Number.NaN, 1n, '', new Date(0), Uint8Array.of(1)),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('0', 'length', '__proto__'), tie('value'), {
      maxKeys: 2,
      noNullPrototype: true,
    }),
  ),
}))

test('a stored patch turns any value into any other, and changes neither', () => {
  let nested = 0
  fc.assert(
    fc.property(value, value, (before, after) => {
      const copies = structuredClone([before, after])
      const patch = patchBetween(before, after)
      if (patch && !Array.isArray(patch)) nested += 1
      expect(patched(before, structuredClone(patch))).toEqual(after)
      expect([before, after]).toEqual(copies)
    }),
    { seed: 8, numRuns: 3000 },
  )
  expect(nested).toBeGreaterThan(50)
})

test('a patch holds only what changed', () => {
  const row = (amount) => ({ payers: ['a'], holds: [{ asset: 'USDC', amount }] })
  expect(patchBetween(row(1n), row(1n))).toBeUndefined()
  expect(patchBetween(row(1n), row(undefined))).toStrictEqual({
    holds: { 0: { amount: [] } },
  })
})

test('a patch works across JSON, which leaves out what is undefined', () => {
  const sent = (value) => JSON.parse(JSON.stringify(value))
  const [free, frozen] = [{ frozen: undefined }, { frozen: 'owner' }]
  expect(patched(sent(free), sent(patchBetween(free, frozen)))).toEqual(frozen)
  expect(patched(sent(frozen), sent(patchBetween(frozen, free)))).toEqual(free)
})
