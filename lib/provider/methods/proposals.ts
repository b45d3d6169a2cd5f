import { z } from 'zod'
import { fields } from '@/lib/api/provider/payments'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { ChainId } from '@/lib/chains/network'
import { type Agent, OWNER } from '@/lib/core/agents/agent'
import { completeDraft, type PolicyTerms } from '@/lib/core/policy/complete'
import { draftSchema, type PolicyDraft } from '@/lib/core/policy/policy'
import { isProposal, likenessOf, type Question } from '@/lib/core/review/review'
import { notConnected } from '@/lib/core/sites/sites'
import { proposalId } from '@/lib/features/policies/proposal-ids'
import { adoptedAs, assertRoomFor } from '@/lib/features/policies/proposals'
import type { WalletWith } from '@/lib/wallet'
import { type Invocation, type Methods, method, positional, siteOf } from '../method'
import { proposalReceipt } from '../proposal-receipt'

type Uses = 'keyring' | 'profile' | 'registry' | 'queue' | 'freezes' | 'policies'

/** An edit keeps the name, kind of budget, assets, money, slippage and time zone that it leaves out. */
function complete(
  { registry, profile }: WalletWith<Uses>,
  { policies }: Agent,
  chainId: ChainId,
  draft: PolicyDraft,
): PolicyTerms {
  const edited = policies.find(({ id }) => id === draft.id)?.extensions
  const [only, other] = new Set(policies.map(({ extensions }) => extensions.asset))
  const asset = draft.extensions?.asset ?? edited?.asset ?? (only && !other ? only : 'USDC')
  const kept = {
    ...(edited?.name && { name: edited.name }),
    ...(edited?.budget && { budget: edited.budget }),
    ...(edited?.assets && !draft.extensions?.asset && { assets: edited.assets }),
    ...(edited?.maxSlippage !== undefined && { maxSlippage: edited.maxSlippage }),
  }
  return completeDraft(
    { ...draft, extensions: { ...kept, ...draft.extensions, asset } },
    {
      networks: registry.all(),
      money: edited?.money ?? registry.network(chainId).money,
      timeZone: edited?.timeZone ?? profile.settings().timeZone,
    },
  )
}

/** Puts it to the owner. Asking for the same again joins the review that waits. */
async function ask(invocation: Invocation<Uses>, key: string, proposed: PolicyTerms) {
  const { wallet, caller } = invocation
  const { accounts, queue } = wallet
  const { accountId, chainId } = siteOf(invocation)
  const warnings = await wallet.policies.warningsAbout(accounts.agent(accountId), proposed)
  // The review shows the site's network, so a real-money policy could be mistaken for play money.
  if (proposed.extensions.money === 'real' && wallet.registry.network(chainId).money === 'play')
    warnings.unshift({
      level: 'danger',
      message: 'This policy spends real money, though the site is on a test network.',
    })

  // Nothing is awaited from here to the write, so no freeze or edit can slip in between.
  if (siteOf(invocation).accountId !== accountId) throw notConnected()
  wallet.freezes.assertNotFrozen(accountId)
  wallet.keyring.assertUnlocked()
  const { policies, subject } = wallet.policies.weighProposal(accounts.agent(accountId), proposed)
  assertRoomFor(policies)
  const question: Question = { key, site: caller, accountId, chainId, subject, warnings }
  const likeness = likenessOf(question)
  const same = queue.all().find((review) => isProposal(review) && likenessOf(review) === likeness)
  return same ? { outcome: queue.outcome(same) } : queue.open(question)
}

function proposerOf(invocation: Invocation<Uses>) {
  const site = siteOf(invocation)
  if (site.accountId !== OWNER) return site
  throw new WalletError(
    'UNSUPPORTED_METHOD',
    'This site is connected to the owner’s account, which has no policies. Connect it to an agent.',
  )
}

const submissionSchema = z.strictObject(
  { policy: draftSchema, waitSeconds: fields.waitSeconds.optional() },
  'must be { policy }',
)

export const proposalMethods: Methods<Uses> = {
  aesp_proposePolicy: method(positional(draftSchema), async (invocation, [draft]) => {
    const { wallet, caller, id, retry } = invocation
    const { accounts, queue } = wallet
    const { accountId, chainId } = proposerOf(invocation)

    const key = `${caller.id} ${id}`
    const agent = accounts.agent(accountId)
    const waiting = queue
      .all()
      .filter(isProposal)
      .find((review) => review.key === key)
    const proposed = waiting?.subject.proposed ?? complete(wallet, agent, chainId, draft)
    // A retry whose policy is in force was approved just before the service worker stopped.
    if (waiting) await queue.outcome(waiting)
    else if (!retry || !adoptedAs(agent, proposed))
      await (await ask(invocation, key, proposed)).outcome

    const stored = adoptedAs(accounts.agent(accountId), proposed)
    if (stored) return stored
    throw new WalletError('REVIEW_CANCELLED', 'The owner approved the policy, then changed it.')
  }),

  /** Answers with a receipt instead of waiting. Terms already in force need no review. */
  aesp_submitProposal: method(positional(submissionSchema), async (invocation, [asked]) => {
    const { wallet, caller, id } = invocation
    const { accountId, chainId } = proposerOf(invocation)
    const agent = wallet.accounts.agent(accountId)
    const proposed = complete(wallet, agent, chainId, asked.policy)
    if (!adoptedAs(agent, proposed)) await ask(invocation, `${caller.id} ${id}`, proposed)
    const replaced = agent.policies.find((policy) => policy.id === proposed.id)
    return proposalReceipt(invocation, proposalId(proposed, replaced?.id), asked.waitSeconds)
  }),
}
