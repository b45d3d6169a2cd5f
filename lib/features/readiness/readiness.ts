/**
 * Whether an agent could pay now, and what to do if not. The gate's dry run decides that, on the
 * smallest payment there is. This only says which link each of its answers is about.
 */
import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { familyOf } from '@/lib/chains/families'
import type { Network } from '@/lib/chains/network'
import { paymentAsk } from '@/lib/chains/payee'
import type { Ask } from '@/lib/chains/request'
import type { Agent } from '@/lib/core/agents/agent'
import { privacyOf } from '@/lib/core/agents/privacy'
import type { Core } from '@/lib/core/core'
import type { Checked } from '@/lib/core/gate/check'
import { canPayOthers } from '@/lib/core/policy/overlap'
import { maySwap } from '@/lib/core/policy/slippage'
import type { Site } from '@/lib/core/sites/site'
import { feeLink, unpaidFee } from './fee'
import { broken, PAYMENT_LINKS, type PaymentLink, works } from './link'
import { policyLink } from './policy'
import { smallestPayment, trialPayees } from './trial'

type Deps = Pick<Core, 'accounts' | 'gate' | 'chainAt' | 'addressAt' | 'holdings'> & {
  addresses: { rehearse(accountId: string, ask: Ask): Ask }
}

type Subject = { site: Site; network: Network; asset: Asset }

/** The first payment that the policies allow, or else the first that was tried. */
async function tryPaying(deps: Deps, { site, network, asset }: Subject, amount: bigint) {
  const tried = []
  for (const payee of trialPayees(deps.accounts.lineage(site.accountId), network, asset)) {
    const ask = deps.addresses.rehearse(site.accountId, paymentAsk(network, asset, payee, amount))
    const checked = await deps.gate.check(site, ask)
    if (policyLink(checked.decision).state === 'ok') return checked
    tried.push(checked)
  }
  return tried[0]
}

/**
 * A private payment takes two transfers more, which bring its address the asset and the gas. The
 * dry run does not price those, and neither costs more than the payment.
 */
async function lacksFundingFees(
  deps: Deps,
  { site, network }: Subject,
  { intent: { fee } }: Checked,
) {
  const { paying } = privacyOf(deps.accounts.agent(site.accountId))
  if (!fee || paying === 'transparent' || familyOf(network.chainId).poolsAddresses) return false
  return (await deps.holdings(site.accountId, network.chainId, fee.asset)) < 3n * fee.amount
}

/** Such an agent is as its owner meant it, so there is nothing to mend. */
const onlyTrades = ([agent]: readonly Agent[]) =>
  agent?.policies.some(maySwap) && !agent.policies.some(canPayOthers)

/** A later word on a link replaces an earlier one. */
async function* examine(deps: Deps, subject: Subject): AsyncGenerator<PaymentLink | undefined> {
  const { site, network, asset } = subject
  const place = { accountId: site.accountId, chainId: network.chainId }
  const lineage = deps.accounts.lineage(site.accountId)
  try {
    const held = await deps.holdings(place.accountId, place.chainId, asset)
    yield works('network', network.name)

    const amount = smallestPayment(network, asset, deps.chainAt(place).minimumBalance)
    if (held < amount) {
      const detail = `The agent holds ${formatAmount(held, asset)} on ${network.name}.`
      const fix = `Send ${asset.symbol} on ${network.name} to ${deps.addressAt(place)}.`
      return yield broken('funds', detail, fix)
    }
    yield works('funds', formatAmount(held, asset))

    const checked = await tryPaying(deps, subject, amount)
    if (!checked) return
    yield (await lacksFundingFees(deps, subject, checked))
      ? unpaidFee(lineage, network, asset)
      : await feeLink(network, checked)
    yield onlyTrades(lineage)
      ? { link: 'policy', state: 'skipped', detail: 'allows swaps, and no payments' }
      : policyLink(checked.decision)
  } catch (error) {
    if (hasReason(error, 'INSUFFICIENT_FUNDS')) yield unpaidFee(lineage, network, asset)
    else if (hasReason(error, 'WOULD_REVERT'))
      yield broken('funds', error.message, `Ask the issuer of ${asset.symbol} why it cannot move.`)
    else if (hasReason(error, 'NODE_UNAVAILABLE', 'NODE_REFUSED')) {
      const fix = `Check the node of ${network.name}, under Networks in Reins.`
      yield broken('network', error.message, fix, 'failed')
    } else if (!hasReason(error, 'WALLET_LOCKED', 'AGENT_FROZEN')) throw error
  }
}

/** Every link, in order. A lock, a freeze or a broken link leaves later ones skipped. */
export async function checkReadiness(deps: Deps, subject: Subject): Promise<PaymentLink[]> {
  const found = new Map<string, PaymentLink>()
  for await (const each of examine(deps, subject)) if (each) found.set(each.link, each)
  return PAYMENT_LINKS.map(
    (link) => found.get(link) ?? { link, state: 'skipped', detail: 'not checked' },
  )
}
