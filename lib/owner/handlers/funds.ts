import type { Address } from 'viem'
import { formatAmount, readAmount } from '@/lib/asset/amount'
import type { Asset } from '@/lib/asset/asset'
import { replacementCall, transferCall } from '@/lib/chains/evm/deeds'
import type { Call } from '@/lib/chains/request'
import { hasReason, invalidParams, WalletError } from '@/lib/errors/wallet-error'
import type { Purpose } from '@/lib/ledger/entry'
import type { Wallet } from '@/lib/wallet/wallet'
import { isReplaceable } from '../activity'
import type { fundsCommands } from '../commands/funds'
import type { HandlersOf } from '../handler'

/** The call that sends `typed` of an asset, or all of it. There is none for all of nothing. */
function sendingCall(
  asset: Asset,
  to: Address,
  typed: string | null,
  balance: bigint,
): Call | undefined {
  const amount = typed === null ? balance : readAmount(typed, asset.decimals ?? 0)
  if (amount === 0n && typed !== null) throw invalidParams('amount', 'must be above 0.')
  if (amount > balance)
    throw invalidParams(
      'amount',
      `is more than the ${formatAmount(balance, asset)} that the account holds.`,
    )
  if (amount === 0n) return undefined
  const call = transferCall(asset, to, amount)
  return typed === null && !asset.contract ? { ...call, value: 'all' } : call
}

async function replace(
  { ledger, registry, accounts, gate }: Wallet,
  entryId: number,
  purpose: Purpose,
) {
  const entry = await ledger.get(entryId)
  if (!entry || !isReplaceable(entry) || entry.payload?.kind !== 'evm-transaction')
    throw new WalletError('NOT_FOUND', 'This transaction is no longer waiting.')
  const { accountId, chainId, pocket, payers, payload, key, memo, intent } = entry
  const { address } = pocket ?? accounts.get(accountId)
  const call = await replacementCall(registry.node(chainId), address, payload.transaction, purpose)
  const charged = purpose === 'speed-up' && payers.length > 0
  // A speed-up is the same payment, and whoever asks about that by its id must hear of it.
  const sameRequest = purpose === 'speed-up' && memo && { key, memo }
  const movesWith = purpose === 'speed-up' ? intent.move?.pocket : undefined
  return {
    reviewId: await gate.propose(
      { accountId, charged, purpose, movesWith, ...sameRequest },
      { kind: 'evm-calls', chainId, pocket, calls: [call] },
    ),
  }
}

export const fundsHandlers: HandlersOf<typeof fundsCommands> = {
  'account.balances'({ wallet: { registry, holdings } }, { accountId, chainId }) {
    const assets = registry.assets(registry.network(chainId))
    return Promise.all(
      assets.map((asset) =>
        holdings(accountId, chainId, asset).then(
          (amount) => ({ asset, amount }),
          () => ({ asset }),
        ),
      ),
    )
  },

  async 'account.send'({ wallet }, { accountId, chainId, to, items }) {
    const { registry, chainOf, holdings, moves, gate } = wallet
    const assets = registry.assets(registry.network(chainId))
    const wanted = items.map(({ assetId, amount }) => {
      const asset = assets.find(({ id }) => id === assetId)
      if (!asset) throw invalidParams('assetId', 'is not an asset on this network.')
      return { asset, amount }
    })
    const inAccount = (asset: Asset) => chainOf(accountId, chainId).balance(asset)
    // The balance that the owner sees includes the pockets, so they are emptied if this needs them.
    for (const { asset, amount } of wanted) {
      const [own, all] = await Promise.all([inAccount(asset), holdings(accountId, chainId, asset)])
      const units = amount === null ? all : readAmount(amount, asset.decimals ?? 0)
      if (own < units && units <= all) await moves.gather(accountId, chainId)
    }
    const planned = await Promise.all(
      wanted.map(async ({ asset, amount }) =>
        sendingCall(asset, to, amount, await inAccount(asset)),
      ),
    )
    // The coin goes last, since it pays for the rest.
    const tokens = planned
      .filter((call) => call !== undefined)
      .filter(({ value }) => value !== 'all')
    const calls = [
      ...tokens,
      ...planned.filter((call) => call !== undefined).filter(({ value }) => value === 'all'),
    ]
    if (calls.length === 0)
      throw new WalletError('INSUFFICIENT_FUNDS', 'The account holds nothing to send.')
    const propose = (chosen: Call[]) =>
      gate.propose({ accountId, charged: false }, { kind: 'evm-calls', chainId, calls: chosen })
    const reviewId = await propose(calls).catch((error: unknown) => {
      // The coin may cover the tokens' fees and still not be worth sending.
      if (
        hasReason(error, 'INSUFFICIENT_FUNDS') &&
        tokens.length > 0 &&
        tokens.length < calls.length
      )
        return propose(tokens)
      throw error
    })
    return { reviewId }
  },

  'activity.speedUp': ({ wallet }, { entryId }) => replace(wallet, entryId, 'speed-up'),
  'activity.cancel': ({ wallet }, { entryId }) => replace(wallet, entryId, 'cancel'),
}
