import { expect, test } from 'vitest'
import { withPrepaid } from '@/lib/core/gate/prepaid'
import { assetOn, chains, payees } from '@/test/core/policy/arbitrary'

const [spender, other] = payees
const asset = assetOn(chains.base)

const approval = (amount, { standard = 'erc20', to = spender, ...rest } = {}) => ({
  kind: 'allowance',
  to,
  asset,
  amount,
  mode: 'set',
  permission: { standard },
  ...rest,
})
const unlimited = (rest) => approval(2n ** 200n, { unlimited: true, ...rest })
const permit = (amount) => approval(amount, { standard: 'erc2612' })

const mined = (effect, rest) => ({
  status: 'live',
  signed: {},
  payers: ['agent'],
  intent: { effects: [effect] },
  holds: [{ of: 0, open: true, held: effect.unlimited ? 0n : effect.amount }],
  ...rest,
})
const unsubmitted = (effect) => mined(effect, { signed: undefined })

async function isPrepaid(last, { asked = [], standing = [], onChain = 0n }) {
  const entries = standing.map((entry, id) => ({ ...entry, id }))
  const deps = {
    ledger: { openAt: async () => entries },
    tracker: { catchUpAt: async () => {} },
    chainAt: () => ({ allowance: async () => onChain ?? undefined }),
  }
  const [{ intent }] = await withPrepaid(deps, {}, [{ intent: { effects: [...asked, last] } }])
  return intent.effects.at(-1).prepaid
}

const sum = { asset, amount: 5n, prepaid: false }
const deposit = { kind: 'deposit', vault: spender, ...sum }
const swap = { kind: 'swap', router: spender, drawsThrough: 'router', ...sum }

test.each([
  ['by an approval in its request', true, { asked: [approval(5n)] }],
  ['by an earlier approval', true, { standing: [mined(approval(9n))], onChain: 9n }],
  ['by one on its way', true, { standing: [mined(approval(5n), { status: 'pending' })] }],
  [
    'by one that replaces an unlimited approval',
    true,
    { standing: [mined(unlimited())], asked: [approval(5n)], onChain: 2n ** 200n },
  ],
  ['by no smaller approval', false, { asked: [approval(4n)] }],
  ['by none for another spender', false, { asked: [approval(5n, { to: other })] }],
  ['by none in Permit2', false, { asked: [approval(5n, { standard: 'permit2' })] }],
  ['by nothing beside an unlimited approval', false, { asked: [unlimited(), approval(5n)] }],
  [
    'by nothing while an unlimited permit can be submitted',
    false,
    { standing: [unsubmitted(unlimited({ standard: 'erc2612' }))], asked: [approval(5n)] },
  ],
  [
    'by none that the owner gave',
    false,
    { standing: [mined(approval(5n), { payers: [] })], onChain: 5n },
  ],
  [
    'by no addition to an approval that the wallet does not know',
    false,
    { asked: [approval(5n, { mode: 'increase' })], onChain: 100n },
  ],
  [
    'by no permit that stays unsubmitted beside such an approval',
    false,
    { standing: [unsubmitted(permit(5n))], onChain: 5n },
  ],
  [
    'by nothing if the token does not say what is approved',
    false,
    { standing: [mined(approval(5n))], onChain: null },
  ],
])('a deposit or a swap is prepaid %s', async (_, expected, scene) => {
  expect([await isPrepaid(deposit, scene), await isPrepaid(swap, scene)]).toEqual([
    expected,
    expected,
  ])
})

test('a permit inside a swap prepays it only as far as that permit was charged', async () => {
  const signed = approval(5n, { standard: 'permit2-permit' })
  const scene = { standing: [unsubmitted(signed)], onChain: 100n }
  const carrying = (permit) => ({ ...swap, drawsThrough: 'permit2', permit })
  expect(await isPrepaid(carrying(5n), scene)).toBe(true)
  expect(await isPrepaid(carrying(6n), scene)).toBe(false)
})

test('a token’s own permit prepays a swap only if nothing uncharged is approved', async () => {
  const standing = [unsubmitted(permit(5n))]
  expect(await isPrepaid({ ...swap, permit: 5n }, { standing, onChain: 0n })).toBe(true)
  expect(await isPrepaid({ ...swap, permit: 5n }, { standing, onChain: 100n })).toBe(false)
})
