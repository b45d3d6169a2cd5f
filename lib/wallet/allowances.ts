/** The allowances that an account has given through the allowances contract. */

import type { Address } from 'viem'
import type { ChainId } from '@/lib/chains/network'
import type { EffectOf } from '@/lib/intent/effect'
import type { Hold } from '@/lib/ledger/entry'
import { standingIn } from '@/lib/ledger/standing'
import { isSigning, wholeIntent } from '@/lib/review/review'
import { DAY } from '@/lib/time/duration'
import type { Wallet } from './wallet'

/** How long a recurring allowance lasts unless its maker says, and how far ahead an endless one is approved. */
export const USUAL_TERM = 365 * DAY

type Allowance = EffectOf<'payee-allowance'>

/** Those that are live or on their way to the chain. */
export async function givenBy({ ledger }: Wallet, accountId: string, chainId?: ChainId) {
  const open = await Promise.all([
    ledger.open('transaction', accountId, chainId),
    ledger.open('allowance', accountId, chainId),
  ])
  const given = open
    .flat()
    .flatMap(standingIn)
    .flatMap(({ entry, hold, effect }) =>
      effect.kind === 'payee-allowance' ? { entry, hold, effect } : [],
    )
  // A speed-up is a second entry for the same allowance.
  const byId = new Map(
    given.map((each) => [`${each.entry.chainId} ${each.effect.permission.id}`, each]),
  )
  return [...byId.values()]
}

/** The most that an allowance can still draw: what is left of this period, and each one to come. */
export function stillNeeded(
  { amount, period, endsAt }: Pick<Allowance, 'amount' | 'period' | 'endsAt'>,
  now: number,
  hold?: Hold,
): bigint {
  const left = hold?.held ?? amount
  if (!period) return left
  const periods = Math.ceil(((endsAt ?? now + USUAL_TERM) - (hold?.periodStart ?? now)) / period)
  return left + amount * BigInt(Math.max(periods - 1, 0))
}

/**
 * What an account's allowances in one token still need of the approval that they share. Those that
 * wait for the owner count too, since they may be signed first.
 */
export async function approvalNeeded(
  wallet: Wallet,
  { accountId, chainId }: { accountId: string; chainId: ChainId },
  { contract, token, except }: { contract: Address; token: Address; except: string },
): Promise<bigint> {
  await wallet.follower.catchUp(accountId, chainId)
  const waiting = wallet.queue
    .all()
    .filter(isSigning)
    .filter((review) => review.accountId === accountId && review.chainId === chainId)
    .flatMap(({ subject }) => wholeIntent(subject.steps).effects)
    .flatMap((effect) => (effect.kind === 'payee-allowance' ? { effect, hold: undefined } : []))
  return [...(await givenBy(wallet, accountId, chainId)), ...waiting]
    .filter(
      ({ effect: { permission: each } }) =>
        each.contract === contract && each.token === token && each.id !== except,
    )
    .reduce((sum, { effect, hold }) => sum + stillNeeded(effect, wallet.clock(), hold), 0n)
}
