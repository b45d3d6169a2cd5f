import { run } from '@/tools/demo/trader'
import { expect, test } from './fixtures/test'

test('the trader demo rebalances under a dollar budget, and its bad swap waits', {
  tag: '@extended',
}, async () => {
  test.slow()
  const steps = []
  const { balances } = await run({ headless: true, say: async (line) => void steps.push(line) })
  // It sold 2.5 ETH at $2,000, less the pool's fee, and spent 1,500 USDC.
  expect(Number(balances[0].usdc)).toBeCloseTo(13_497, 0)
  expect(steps.join('\n')).toMatch(
    /The swap waits, and the owner reads: “.*\$\d+.*The policy allows 1/,
  )
})
