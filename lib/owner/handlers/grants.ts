import type { Address } from 'viem'
import type { grantCommands } from '@/lib/api/owner/commands/grants'
import { typedAddressSchema } from '@/lib/base/asset/address'
import { readAmountOf } from '@/lib/base/asset/denomination'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { findEvmNetwork } from '@/lib/chains/naming'
import { draftGrant } from '@/lib/features/grants/draft'
import { type HandOutDeps, handOut } from '@/lib/features/grants/hand-out'
import { countRevokedBy } from '@/lib/features/grants/preview'
import { grantStatements } from '@/lib/features/grants/statement'
import type { HandlersOf } from '../handler'

export type GrantUses = keyof HandOutDeps | 'accounts' | 'queue' | 'policies' | 'prices'

export const grantHandlers: HandlersOf<typeof grantCommands, GrantUses> = {
  'grant.draft': ({ wallet }, { accountId, policyId, chainId }) =>
    draftGrant(
      wallet,
      wallet.accounts.agent(accountId),
      policyId,
      findEvmNetwork(wallet.registry, chainId),
    ),

  'grant.statement': ({ wallet }, { accountId }) => grantStatements(wallet.ledger, accountId),

  'grant.revokedBy'({ wallet }, { agentId, policies, guards }) {
    const agent = wallet.accounts.agent(agentId)
    return countRevokedBy(wallet, {
      ...agent,
      policies: policies ? wallet.policies.draft(agent, policies) : agent.policies,
      guards: guards ?? agent.guards,
    })
  },

  async 'grant.create'({ wallet: { registry, gate } }, asked) {
    const { accountId, chainId, assetId } = asked
    const asset = registry.assets(registry.network(chainId)).find(({ id }) => id === assetId)
    if (!asset) throw invalidParams('assetId', 'is not an asset on this network.')
    const amount = readAmountOf(asked.amount, asset)
    if (amount === 0n) throw invalidParams('amount', 'must be above 0.')
    const terms = {
      delegate: parse(typedAddressSchema, asked.to, 'to'),
      token: asset.contract as Address | undefined,
      amount,
      period: asked.periodSeconds,
      ends: { after: asked.seconds },
      payees: asked.payees.map((payee) => parse(typedAddressSchema, payee, 'payees')),
    }
    const grantId = `grant ${crypto.randomUUID()}`
    const reviewId = await gate.propose({
      key: grantId,
      authority: { kind: 'owner', isCharged: true },
      accountId,
      ask: { kind: 'evm-grant-request', chainId, terms },
    })
    return { reviewId, grantId }
  },

  async 'grant.collect'({ wallet }, { grantId }) {
    const review = wallet.queue.all().find(({ key }) => key === grantId)
    if (review) await wallet.queue.outcome(review)
    const entry = (await wallet.ledger.byKey(grantId)).at(-1)
    if (!entry) throw new WalletError('NOT_FOUND', 'There is no such grant.')
    return handOut(wallet, entry)
  },
}
