import { expect, test } from 'vitest'
import { usdc } from '@/test/rig/requests'
import { policy, useChain } from '@/test/rig/rig'
import { createSolanaRig, inSol, sol, someone } from './rig'

useChain()

test('SOL and USDC are paid through the gate and followed to the end', async () => {
  const rig = await createSolanaRig(policy({ maxAmountPerDay: 10 }), inSol({ maxAmountPerDay: 1 }))
  const payee = someone()
  await rig.pay(payee, 0.5, 'SOL')
  await rig.pay(payee, 4)
  await rig.send(rig.usdcTo(await rig.accountOf(payee), 1))
  await rig.settled()
  expect(rig.net.lamportsOf(payee)).toBe(sol(0.5))
  expect(await rig.net.balanceOf(payee)).toBe(usdc(5))
  expect(await rig.statuses()).toEqual(['confirmed', 'confirmed', 'confirmed'])
})
