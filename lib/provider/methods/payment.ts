/** Reads `aesp_pay` and `aesp_submit` into what the gate takes. */

import type { z } from 'zod'
import type { paySchema, submitSchema } from '@/lib/api/provider/payments'
import { asText } from '@/lib/base/asset/amount'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { findEvmNetwork, findNetwork } from '@/lib/chains/naming'
import type { NamedPayee } from '@/lib/core/ledger/named-payee'
import { DOLLARS } from '@/lib/core/policy/unit'
import type { Site } from '@/lib/core/sites/site'
import { readWrittenPayment } from '@/lib/features/payees/payment'
import type { WalletWith } from '@/lib/wallet'
import { type Invocation, siteOf } from '../method'
import { solanaReaders } from '../solana/readers'
import { type Reading, signingReaders } from './signing'

const readers = new Map(Object.entries(signingReaders))

type Reader = WalletWith<'accounts' | 'registry'>

/** Only policies in the network's kind of money count, so a default never turns play into real. */
function soleAsset(
  { accounts, registry }: Reader,
  site: Site,
  chain: string | number | undefined,
  inDollars: (assets?: string[]) => string,
): string {
  const { money } = findNetwork(registry, chain ?? site.chainId)
  const terms = (accounts.lineage(site.accountId)[0]?.policies ?? []).map((each) => each.extensions)
  const [only, other] = new Set(
    terms
      .filter((each) => each.money === money)
      .map(({ asset, assets }) => (asset === DOLLARS ? inDollars(assets) : asset)),
  )
  return only && !other ? only : 'USDC'
}

/** Under a budget in dollars, a bare "5" must never be read as 5 ETH. */
export const usualAsset = (wallet: Reader, site: Site, chain?: string | number) =>
  soleAsset(wallet, site, chain, () => 'USDC')

/** A trial has no amount to misread, so it takes an asset that the policy lists. */
export const trialAsset = (wallet: Reader, site: Site, chain?: string | number) =>
  soleAsset(wallet, site, chain, (assets = []) =>
    assets.includes('USDC') ? 'USDC' : (assets[0] ?? 'USDC'),
  )

/** `earlier` is the payee of the request whose key this one repeats. */
export async function readPayment(
  invocation: Invocation<'registry'>,
  { to, amount, chain, asset }: z.output<typeof paySchema>,
  earlier?: NamedPayee,
): Promise<Reading> {
  const { wallet } = invocation
  const site = siteOf(invocation)
  const written = { to, chain, asset, amount: amount === undefined ? undefined : asText(amount) }
  const payment = await readWrittenPayment(wallet.registry, written, {
    contacts: wallet.accounts.contacts.sharedWith(site.accountId),
    usualChain: site.chainId,
    usualAsset: (on) => usualAsset(wallet, site, on),
    earlier,
  })
  return { site, ...payment }
}

export function readSubmission(
  invocation: Invocation<'registry'>,
  { method, params, chain, restamp }: z.output<typeof submitSchema>,
): Reading {
  const onSolana = solanaReaders.get(method)
  if (onSolana) return onSolana(invocation, params, { chain, restamp })
  const read = readers.get(method)
  if (!read)
    throw invalidParams(
      'params[0].method',
      `must be one of ${[...readers.keys(), ...solanaReaders.keys()].join(', ')}.`,
    )
  const { chainId } = findEvmNetwork(
    invocation.wallet.registry,
    chain ?? siteOf(invocation).chainId,
  )
  return read({ ...invocation, chainId }, params)
}
