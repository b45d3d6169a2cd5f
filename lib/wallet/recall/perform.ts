/** Takes one step as far as it can go. The ledger, not the step, says whether it was sent. */
import type { Deed } from '@/lib/chains/deed'
import { coinOf } from '@/lib/chains/network'
import { hasReason, toFailure } from '@/lib/errors/wallet-error'
import { OWNER } from '@/lib/identity/agent'
import type { Entry } from '@/lib/ledger/entry'
import { isWaiting } from './plan'
import type { Leg, Parts, Step } from './recall'

export type Progress = Pick<Step, 'state' | 'note'>

/** The step's transaction, unless there is none or it was never signed. */
export async function progressOf({ ledger }: Parts, key: string): Promise<Progress | undefined> {
  const entry = (await ledger.byKey(key)).findLast(({ status }) => status !== 'refused')
  return entry && outcomeOf(entry)
}

function outcomeOf({ status, purpose, failure }: Entry): Progress {
  switch (status) {
    case 'confirmed':
      return { state: 'done' }
    case 'reverted':
      return { state: 'failed', note: 'It failed on chain.' }
    case 'dropped':
      return { state: 'failed', note: 'Its time ran out before it was mined.' }
    case 'unsent':
      return { state: 'failed', note: failure?.message }
    case 'replaced': {
      const rival = purpose === 'cancel' ? 'The waiting transaction' : 'Another transaction'
      return { state: 'failed', note: `${rival} was mined in its place. See Activity.` }
    }
    default:
      return { state: 'sent' }
  }
}

/** What to send as things stand now, or why there is no longer anything to send. */
async function deedFor(parts: Parts, leg: Leg, { task }: Step): Promise<Deed | Progress> {
  const { ledger, addressAt, registry, chainOf, chainAt } = parts
  const chain = chainAt(leg)
  const home = addressAt({ accountId: OWNER, chainId: leg.chainId })
  switch (task.kind) {
    case 'gas': {
      const coin = coinOf(registry.network(leg.chainId))
      return chainOf(OWNER, leg.chainId).deeds().send(coin, addressAt(leg), task.amount)
    }
    case 'cancel': {
      const entry = await ledger.get(task.entryId)
      const deed =
        entry?.payload && isWaiting(entry)
          ? await chain.deeds().replace?.(entry.payload, 'cancel')
          : undefined
      return deed ?? { state: 'failed', note: 'It was no longer waiting. See Activity.' }
    }
    case 'revoke': {
      const deed = await chain.deeds().revoke?.(task.revocation)
      return deed ?? { state: 'skipped', note: 'It was already used, revoked or expired.' }
    }
    case 'redeem': {
      const amount = await chain.balance(task.shares)
      if (amount === 0n) return { state: 'skipped', note: 'Nothing was left.' }
      const deed = chain.deeds().redeem?.(task.shares.contract ?? '', amount, home)
      return deed ?? { state: 'failed', note: 'This network has no vaults.' }
    }
    case 'sweep': {
      const amount = await chain.balance(task.asset)
      if (amount === 0n) return { state: 'skipped', note: 'Nothing was left.' }
      const deeds = chain.deeds()
      return task.asset.contract ? deeds.send(task.asset, home, amount) : deeds.drain(home)
    }
  }
}

/** Throws when the step should be tried again later: nothing was sent, or the ledger has it. */
export async function perform(parts: Parts, leg: Leg, step: Step, key: string): Promise<Progress> {
  const { task, maxFee } = step
  const gas =
    task.kind === 'gas'
      ? { agentId: leg.accountId, pocket: leg.pocket, amount: task.amount }
      : undefined
  const from = {
    accountId: gas ? OWNER : leg.accountId,
    purpose: task.kind === 'cancel' ? task.kind : undefined,
  }
  const pocket = gas ? undefined : leg.pocket
  try {
    const deed = await deedFor(parts, leg, step)
    if ('state' in deed) return deed
    const [signature] = deed.signature
      ? await parts.gate.perform(
          { ...from, key: `${key} signature` },
          { ...deed.signature, pocket },
          { maxFee },
        )
      : []
    await parts.gate.perform(
      { ...from, key },
      { ...deed.transaction(signature), pocket },
      { maxFee, gas },
    )
    return { state: 'sent' }
  } catch (error) {
    if (hasReason(error, 'NODE_UNAVAILABLE', 'WALLET_LOCKED', 'STORAGE_FAILED')) throw error
    if (task.kind === 'sweep' && !task.asset.contract && hasReason(error, 'INSUFFICIENT_FUNDS'))
      return { state: 'skipped', note: 'What is left is less than the fee to send it.' }
    return { state: 'failed', note: toFailure(error).message }
  }
}
