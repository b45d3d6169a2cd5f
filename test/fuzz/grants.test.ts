import { decodeDelegations } from '@metamask/delegation-core'
import { toBytes, toHex } from 'viem'
import { expect, test } from 'vitest'
import { readGrantText } from '@/bridge/remote/grant-text'
import { grantIn } from '@/lib/chains/effects/effect'
import { readContext } from '@/lib/chains/evm/delegation/grant'
import { wholeIntent } from '@/lib/core/review/review'
import { createGrantRig, grantRequest, grantTo, termsIn } from '@/test/rig/grants'
import { A, B, policy, useChain } from '@/test/rig/rig'
import { damagedBytes, damagedJson, damagedText } from './damage'
import { fuzz, patience } from './fuzz'
import { approveEverything, expectForeseen, useWatch } from './whole-wallet'

useChain()
useWatch()

test('a grant that is given is the one that the owner was shown', patience, async () => {
  const rig = await createGrantRig(policy())
  let shown
  const answered = approveEverything(rig.wallet, ({ subject }) => {
    shown = grantIn(wholeIntent(subject.steps))
  })
  const requests = [{ payees: [A, B] }, { period: 0, startTime: rig.page.inSeconds(600) }].map(
    (terms) => [grantRequest(rig, rig.holder.address, terms)],
  )
  await fuzz(40, damagedJson(requests), async (params) => {
    shown = undefined
    const given = await rig.page
      .request('wallet_requestExecutionPermissions', params)
      .catch((error) => error)
    await answered()
    if (!Array.isArray(given)) return expectForeseen(given) ?? false
    expectForeseen()
    const { amount, delegate, payees, end } = termsIn(given.at(-1)).grant
    expect({ amount, to: delegate, payees, validUntil: end * 1000 }).toEqual({
      amount: shown.amount,
      to: shown.to,
      payees: shown.payees,
      validUntil: shown.validUntil,
    })
    // A tree of agents may open only so many reviews a minute.
    await rig.travel(1)
  })
})

test('a pasted grant has the terms that MetaMask’s decoder finds', patience, async () => {
  const rig = await createGrantRig(policy())
  const response = await grantTo(rig, rig.holder.address, { payees: [A] })
  const [whole] = decodeDelegations(response.context)

  function read({ context, chainId }) {
    const found = readContext(context, chainId)
    if (!found) return false
    const [delegation, ...others] = decodeDelegations(context)
    const { delegate, delegator, amount } = found.grant
    const inLowerCase = (text) => text.toLowerCase()
    expect(others).toEqual([])
    expect([delegate, delegator].map(inLowerCase)).toEqual(
      [delegation.delegate, delegation.delegator].map(inLowerCase),
    )
    expect(delegation.caveats.map(({ enforcer }) => enforcer)).toEqual(
      whole.caveats.map(({ enforcer }) => enforcer),
    )
    expect(delegation.caveats.map(({ terms }) => terms).join()).toContain(
      toHex(amount, { size: 32 }).slice(2),
    )
  }
  await fuzz(200, damagedBytes([toBytes(response.context)]), (bytes) =>
    read({ context: toHex(bytes), chainId: rig.chain.chainId }),
  )
  await fuzz(200, damagedText([JSON.stringify(response, null, 1)]), (text) =>
    read(readGrantText(text)),
  )
})
