import { type Address, type Hex, maxUint256, sha256, stringToBytes } from 'viem'
import type { z } from 'zod'
import {
  type AllowanceReport,
  cancelAllowanceSchema,
  createAllowanceSchema,
  drawAllowanceSchema,
  periods,
} from '@/lib/api/provider/allowances'
import { getBudgetSchema } from '@/lib/api/provider/payments'
import { typedAddressSchema } from '@/lib/base/asset/address'
import { formatAmount, toDecimal } from '@/lib/base/asset/amount'
import { createMutexes } from '@/lib/base/concurrency/mutex'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import { canClear } from '@/lib/chains/evm/approvals'
import { view } from '@/lib/chains/evm/contract'
import {
  approveCall,
  cancelCall,
  createCall,
  drawCall,
  readAllowance,
} from '@/lib/chains/evm/payee-allowances'
import { findAsset } from '@/lib/chains/naming'
import { readPayee } from '@/lib/chains/payee'
import { planApproval } from '@/lib/core/gate/token-approvals'
import {
  approvalNeeded,
  givenBy,
  revokedWithApproval,
  stillNeeded,
  USUAL_TERM,
} from '@/lib/features/allowances/allowances'
import { didOf } from '@/lib/features/identity/did'
import { type Actor, actorOf, readUnits } from '../actor'
import { type Invocation, type Method, type Methods, method, siteOf, sole } from '../method'
import { subjectOf } from '../subject'
import { freshen } from '../waiting'
import { usualAsset } from './payment'
import { answer, startPlan, trackPlan } from './requests'

type Uses = 'registry' | 'ledger' | 'tracker' | 'queue' | 'gate' | 'addressAt' | 'addresses'

type NewAllowance = z.output<typeof createAllowanceSchema>

/** It follows from the request, so a repeat names the same allowance and never makes a second. */
const idFor = (requestId: string): Hex => sha256(stringToBytes(`allowance ${requestId}`))

function contractOf({ network }: Actor): Address {
  if (network.contracts?.allowances) return network.contracts.allowances
  throw new WalletError(
    'UNSUPPORTED_METHOD',
    `${network.name} has no allowances contract in Reins. The owner can name one under Networks.`,
  )
}

/** In seconds, and zero for a one-time allowance. */
function periodOf({ type, frequency }: NewAllowance): number {
  if (type === 'recurring' && !frequency)
    throw invalidParams(
      'frequency',
      'is needed for a recurring allowance: daily, weekly or monthly.',
    )
  if (type === 'one_time' && frequency)
    throw invalidParams('frequency', 'is only for a recurring allowance. Leave it out.')
  return frequency ? periods[frequency] : 0
}

/** An address, or the id or DID of one of this wallet's agents. The policy judges the address. */
function payeeAddress({ wallet }: Actor, written: string): string {
  const name = written.toLowerCase()
  const agent = wallet.accounts.agents().find(({ id }) => name === id || name === didOf(id))
  return agent?.address ?? written
}

async function planAllowance(invocation: Invocation<Uses>, asked: NewAllowance, id: Hex) {
  const period = periodOf(asked)
  const { wallet } = invocation
  const payer = { ...siteOf(invocation), accountId: subjectOf(invocation, asked.agent) }
  const name = asked.asset ?? usualAsset(wallet, payer, asked.chain)
  const actor = actorOf(invocation, { ...asked, asset: name })
  const { network } = actor
  const contract = contractOf(actor)
  const asset = await findAsset(wallet.registry, network, name)
  const token = asset.contract as Address | undefined
  if (!token)
    throw invalidParams(
      'asset',
      `must be a token: nobody can draw ${asset.symbol} from an account.`,
    )
  const payee = readPayee(network, payeeAddress(actor, asked.to), asset)
  if (payee === actor.address) throw invalidParams('to', 'is the payer itself.')
  const amount = readUnits(asked.amount, asset)

  const now = Math.floor(wallet.clock() / SECOND)
  const term = asked.expiresInSeconds ?? (period ? USUAL_TERM / SECOND : undefined)
  const end = term ? now + term : 0
  const own = stillNeeded({ amount, period: period * SECOND, endsAt: end * SECOND }, now * SECOND)
  const where = { accountId: payer.accountId, chainId: network.chainId }
  const shared = { contract, token }
  await wallet.tracker.catchUp(where.accountId, where.chainId)
  const revoked = await revokedWithApproval(wallet, actor.node, where, shared)
  const needed = own + (await approvalNeeded(wallet, where, shared, [id, ...revoked]))
  if (needed > maxUint256) throw invalidParams('amount', 'is more than a chain can hold.')
  return actor.sending(
    ...revoked.map((each) => cancelCall({ contract, id: each })),
    ...(await planApproval(wallet, actor.node, where, {
      token,
      spender: contract,
      amount: needed,
    })),
    createCall({ contract, id }, { payee, token, amount, period, end }),
  )
}

/** An agent and those who direct it can all change its approval, so there is one lock per payer. */
const payerLockOf = createMutexes<string>()

const create: Method<Uses> = method(sole(createAllowanceSchema), async (invocation, [asked]) => {
  const payer = invocation.wallet.accounts.get(subjectOf(invocation, asked.agent)).address
  const plan = (requestId: string) => planAllowance(invocation, asked, idFor(requestId))
  const withPayerLock = payerLockOf(invocation.wallet)
  const started = await withPayerLock(payer, () => startPlan(invocation, asked, plan))
  // Outside the lock, so that waiting for the owner holds up no others.
  const receipt = await answer(invocation, started, asked)
  return { ...receipt, allowanceId: idFor(receipt.requestId), payer }
})

async function findGiven(invocation: Invocation<Uses>, id: Hex) {
  const { wallet } = invocation
  const { accountId } = siteOf(invocation)
  for (const payer of new Set([
    accountId,
    ...wallet.accounts.subtree(accountId).map((each) => each.id),
  ])) {
    const found = (await givenBy(wallet, payer)).find(({ effect }) => effect.permission.id === id)
    if (found) return found
  }
  throw new WalletError(
    'NOT_FOUND',
    'This agent has no live allowance with this id. It may be drawn, cancelled or expired. One that still waits for the owner is withdrawn by its requestId.',
  )
}

const cancel: Method<Uses> = method(sole(cancelAllowanceSchema), (invocation, [asked]) =>
  trackPlan(invocation, asked, async () => {
    const { entry, effect } = await findGiven(invocation, asked.allowanceId)
    const { contract, token, id } = effect.permission
    const { wallet, node, address, sending } = actorOf(invocation, {
      agent: entry.accountId,
      chain: entry.chainId,
    })
    await wallet.tracker.catchUp(entry.accountId, entry.chainId)
    const needed = await approvalNeeded(wallet, entry, { contract, token }, [id])
    // Only an approval of zero needs no policy, and a cancellation must never wait for one.
    const isSpare =
      needed === 0n &&
      (await view(node, token, 'allowance', [address, contract])) &&
      (await canClear(node, { token, owner: address, spender: contract }))
    const clearing = isSpare ? [approveCall(token, contract, 0n)] : []
    return sending(...clearing, cancelCall({ contract, id }))
  }),
)

const draw: Method<Uses> = method(sole(drawAllowanceSchema), (invocation, [asked]) =>
  trackPlan(invocation, asked, async () => {
    const actor = actorOf(invocation, asked)
    const { wallet, node, network, address } = actor
    const payer = parse(typedAddressSchema, asked.payer, 'payer')
    const which = { contract: contractOf(actor), id: asked.allowanceId }
    const found = await readAllowance(node, payer, which)
    if (found?.payee !== address)
      throw new WalletError(
        'NOT_FOUND',
        `${payer} has given this agent no allowance with this id on ${network.name}.`,
      )
    const asset = await wallet.registry.token(network, found.token)
    const left = found.amount - found.drawnInPeriod
    const amount = asked.amount === undefined ? left : readUnits(asked.amount, asset)
    const call = drawCall(which, payer, amount)
    const failing = (message: string) =>
      actor.failing(call, new WalletError('WOULD_REVERT', message))
    if (found.state !== 'active') return failing(`This allowance is ${found.state}.`)
    if (left === 0n || amount > left)
      return failing(`${formatAmount(left, asset)} of this allowance can be drawn now.`)
    return actor.sending(call)
  }),
)

const list: Method<Uses> = method(sole(getBudgetSchema), async (invocation, [{ agent }]) => {
  const { wallet } = invocation
  const accountId = subjectOf(invocation, agent)
  const chainIds = new Set((await givenBy(wallet, accountId)).map(({ entry }) => entry.chainId))
  await Promise.all([...chainIds].map((chainId) => freshen(wallet, accountId, chainId)))
  return (await givenBy(wallet, accountId)).map(({ entry, hold, effect }): AllowanceReport => {
    const { asset, period, endsAt } = effect
    const whole = (units: bigint) => toDecimal(units, asset.decimals ?? 0)
    return {
      allowanceId: effect.permission.id,
      status: entry.status === 'live' ? 'active' : 'submitted',
      payer: wallet.accounts.get(accountId).address,
      payee: effect.to,
      chain: entry.intent.chain,
      asset: asset.id,
      symbol: asset.symbol,
      amount: whole(effect.amount),
      ...(period && { periodSeconds: period / SECOND }),
      left: whole(hold.held),
      drawn: whole(hold.spent),
      ...(endsAt && { endsAt: new Date(endsAt).toISOString() }),
    }
  })
})

export const allowanceMethods: Methods<Uses> = {
  aesp_createAllowance: create,
  aesp_cancelAllowance: cancel,
  aesp_drawAllowance: draw,
  aesp_listAllowances: list,
}
