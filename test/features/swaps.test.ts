import { expect, test } from 'vitest'
import { readSlippage } from '@/lib/features/swaps/slippage'

test.for([
  [0.5, 5000n],
  ['0,5', 5000n],
  ['.5 %', 5000n],
  ['50 bps', 5000n],
  ['50bp', 5000n],
  ['1 percent', 10_000n],
  ['0.05%', 500n],
  ['10%', 100_000n],
  [0, 0n],
])('a slippage of %j is %d millionths', ([written, millionths]) => {
  expect(readSlippage(written)).toBe(millionths)
})

test.for([
  [0.005, '"0.005%" or "0.5%"'],
  ['0.01', '"0.01%" or "1%"'],
  [100, '"100%" or "100 bps"'],
  ['51%', 'at most 50%'],
  [-1, 'must be a percentage'],
  ['low', 'must be a percentage'],
  ['1..2%', 'maxSlippage'],
])('a slippage of %j is refused', ([written, said]) => {
  expect(() => readSlippage(written)).toThrow(said)
})
