/** The books as plain text values, which the dashboard and programs are both given. */
import { z } from 'zod'
import { toDecimal } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { DOLLAR_DECIMALS } from '@/lib/base/asset/dollars'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { jsonIn } from '@/lib/base/text/json'
import { chainName } from '@/lib/chains/network'
import type { Progress } from '@/lib/features/books/books'
import type { HistoryPage } from '@/lib/features/books/history'
import type { AssetBalance, Statement } from '@/lib/features/books/statement'
import type { Position } from '@/lib/features/books/store'
import type { HistoryReport, ProgressReport, StatementReport } from '../provider/books'

/** What the reader may know accounts and addresses as. */
export type Naming = {
  account(accountId: string): string
  address(address: string): string | undefined
}

const timeOf = (at: number) => new Date(at).toISOString()

function signedDecimal(amount: bigint, { decimals = 0 }: Pick<Asset, 'decimals'>): string {
  return amount < 0n ? `-${toDecimal(-amount, decimals)}` : toDecimal(amount, decimals)
}

const inDollars = { decimals: DOLLAR_DECIMALS }

const signedEach = (sums: AssetBalance['byKind'], unit: Pick<Asset, 'decimals'>) =>
  Object.fromEntries(Object.entries(sums).map(([kind, sum]) => [kind, signedDecimal(sum, unit)]))

function inAsset({ network, asset }: Pick<AssetBalance, 'network' | 'asset'>) {
  const { id, money, symbol } = asset
  return { network: network.name, chain: chainName(network.chainId), money, symbol, asset: id }
}

export function progressReport(progress: Progress): ProgressReport {
  if (progress.stage === 'done') return { done: true, problems: progress.problems }
  if (progress.stage === 'prices') {
    const message = `Looking up past prices of ${progress.symbol}.`
    return { done: false, message, onlyPricesLeft: true, problems: [] }
  }
  const message =
    progress.stage === 'ledger'
      ? `Entering past requests: ${progress.entriesLeft.toLocaleString('en')} to go.`
      : `Reading the history of ${progress.network}${progress.block > 0n ? `, now at block ${progress.block.toLocaleString('en')}` : ''}.`
  return { done: false, message, problems: [] }
}

const positionSchema = z.tuple([z.number(), z.string()])

export function positionIn(cursor: string | undefined): Position | undefined {
  if (cursor === undefined) return undefined
  const { data } = positionSchema.safeParse(jsonIn(cursor))
  if (!data) throw invalidParams('cursor', 'is not the "next" of an earlier page.')
  return data
}

export function historyReport({ movements, next }: HistoryPage, naming: Naming): HistoryReport {
  return {
    movements: movements.map((movement) => {
      const { at, holder, kind, amount, asset, other, hash, cause, dollars } = movement
      return {
        time: timeOf(at),
        agentId: holder.accountId,
        account: naming.account(holder.accountId),
        address: holder.address,
        kind,
        ...inAsset(movement),
        amount: signedDecimal(amount, asset),
        units: String(amount),
        usd: dollars === undefined ? undefined : signedDecimal(dollars, inDollars),
        other,
        otherName: other && naming.address(other),
        hash,
        requestId: cause?.requestId,
        reason: cause?.reason,
        resource: cause?.resource,
        outsideBudget: kind === 'fee' ? undefined : cause?.isOutsideBudget,
      }
    }),
    next: next && JSON.stringify(next),
  }
}

export function statementReport(
  { balances, dollars, payees }: Statement,
  naming: Naming,
): StatementReport {
  return {
    balances: balances.map((balance) => {
      const { asset, opening, byKind, closing, standing, checkedAt } = balance
      return {
        ...inAsset(balance),
        opening: signedDecimal(opening, asset),
        byKind: signedEach(byKind, asset),
        usdByKind: signedEach(balance.dollars, inDollars),
        unpriced: balance.unpriced,
        closing: signedDecimal(closing, asset),
        standing,
        checkedAt: checkedAt === undefined ? undefined : timeOf(checkedAt),
      }
    }),
    usd: dollars.map((each) => ({ ...each, byKind: signedEach(each.byKind, inDollars) })),
    payees: payees.map((payee) => ({
      ...inAsset(payee),
      address: payee.address,
      name: naming.address(payee.address),
      paid: signedDecimal(payee.paid, payee.asset),
      received: signedDecimal(payee.received, payee.asset),
      count: payee.count,
    })),
  }
}
