import { hasReason, WalletError } from '@/lib/base/errors/wallet-error'
import type { Intent } from '@/lib/chains/effects/effect'
import { chainName } from '@/lib/chains/network'
import { type Ask, isTransaction } from '@/lib/chains/request'
import { OWNER } from '@/lib/core/agents/agent'
import { listedSignature } from '@/lib/core/policy/lists'
import { wholeIntent } from '@/lib/core/review/review'
import type { GateDeps } from './deps'
import { shortfallOf } from './funding'
import { asMove, assertOwnAddress, assertReachable } from './own'
import { withPrepaid } from './prepaid'
import { type Order, type Sender, siteOf } from './request'
import { chainFor } from './roles'
import { asSponsoring, helpFor } from './sponsorship'
import { assertMayUpgrade } from './upgrade'

const originOf = (sender: Sender, { seller }: Ask) => seller?.origin ?? siteOf(sender)?.origin

/** Marks a sign-in whose site is the caller's word, and not the browser's. */
function atSeller(intent: Intent, { seller }: Ask): Intent {
  if (!seller) return intent
  const { origin: _, ...paid } = seller
  const effects = intent.effects.map((effect) =>
    effect.kind === 'sign-in' ? { ...effect, seller: paid } : effect,
  )
  return { ...intent, effects }
}

/**
 * Steps 2 and 3. When calls cannot be prepared, `onUnprepared` is shown what they would have done,
 * and may throw a better error than the node's.
 */
export async function readOrder(
  deps: GateDeps,
  sender: Sender,
  ask: Ask,
  onUnprepared?: (intent: Intent) => Promise<void>,
): Promise<Order> {
  const { authority, signer } = sender
  const { accountId, pocket } = signer
  const movesWith = 'movesWith' in authority ? authority.movesWith : undefined
  const gas = authority.kind === 'plan' ? authority.mandate.gas : undefined
  if (gas?.pocket) await assertOwnAddress(deps, gas.agentId, gas.pocket)
  for (const claimed of [pocket, movesWith])
    if (claimed) await assertOwnAddress(deps, accountId, claimed)
  if (ask.kind === 'evm-grant-request' && (accountId === OWNER || pocket || !sender.account))
    throw new WalletError(
      'POLICY_DENIED',
      'Only an agent’s own account can give a grant: never the owner’s, or a derived address.',
    )
  const chain = chainFor(deps, sender, 'payment')
  const origin = originOf(sender, ask)
  const preparing = ask.obstacle
    ? Promise.reject(ask.obstacle)
    : chain.prepare(ask, helpFor(deps, sender))
  const prepared = await preparing.catch(async (error: unknown) => {
    if (hasReason(error, 'AGENT_FROZEN')) throw error
    const intent = await chain.decodeUnprepared?.(ask, origin)
    if (!intent || !onUnprepared) throw error
    // A node that could not prepare it may not say what is approved either.
    const steps = await withPrepaid(deps, signer, [{ intent }]).catch(() => [{ intent }])
    await onUnprepared(wholeIntent(steps))
    throw error
  })
  for (const { payload } of prepared) {
    const change = chain.changeOf?.(payload)
    if (change) await assertOwnAddress(deps, accountId, change)
  }
  const signatureOf = (selector: string) =>
    listedSignature(
      deps.accounts.lineage(accountId).flatMap(({ policies }) => policies),
      selector,
    )
  const steps = await Promise.all(
    prepared.map(async (each) => {
      const step = {
        payload: each.payload,
        intent: atSeller(await chain.decode(each, origin, signatureOf), ask),
      }
      if (authority.kind === 'sponsor') return asSponsoring(deps, authority, step)
      return movesWith ? asMove(deps, signer, movesWith, step) : step
    }),
  )
  assertReachable(deps, signer, wholeIntent(steps).effects)
  const order = {
    ...sender,
    spare: prepared.at(-1)?.spare,
    cover: prepared.at(-1)?.cover,
    steps: await withPrepaid(deps, signer, steps),
  }
  assertMayUpgrade(deps, order)
  const shortfall = order.needsFunding && (await shortfallOf(deps, order))
  if (!shortfall) return order
  await onUnprepared?.(wholeIntent(order.steps))
  throw shortfall
}

/** What a request would have done, as far as that shows without a node. If not, it has no effects. */
export async function readOffline(deps: GateDeps, sender: Sender, ask: Ask): Promise<Intent> {
  const origin = originOf(sender, ask)
  async function decode(): Promise<Intent | undefined> {
    const chain = deps.chainAt(sender.signer, { priority: 'payment', signal: AbortSignal.abort() })
    if (isTransaction(ask)) return chain.decodeUnprepared?.(ask, origin)
    const [signature] = await chain.prepare(ask)
    return signature && chain.decode(signature, origin)
  }
  const { money } = deps.registry.network(ask.chainId)
  const unread = { chain: chainName(ask.chainId), money, effects: [] }
  return (await decode().catch(() => undefined)) ?? unread
}
