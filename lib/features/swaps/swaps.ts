/**
 * The approval behind a swap that the wallet builds: exact, and taken back if the swap fails. An
 * approval is what the budget is charged for, so one that is left would hold its share for good.
 */
import type { Address } from 'viem'
import { toUnits } from '@/lib/base/asset/amount'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { report } from '@/lib/base/errors/report'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { MINUTE } from '@/lib/base/time/duration'
import { type Effect, setsApproval } from '@/lib/chains/effects/effect'
import { isUnlimited } from '@/lib/chains/evm/decode/allowance'
import { approveCall } from '@/lib/chains/evm/payee-allowances'
import { coinOf } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import type { Call } from '@/lib/chains/request'
import type { Core } from '@/lib/core/core'
import { fromCaller } from '@/lib/core/gate/request'
import { approvalsOf, planApproval } from '@/lib/core/gate/token-approvals'
import type { Entry } from '@/lib/core/ledger/entry'
import { standingIn } from '@/lib/core/ledger/standing'
import { isUnmined } from '@/lib/core/ledger/status'
import { feeCapFor } from '@/lib/core/policy/guards'

type Deps = Pick<
  Core,
  | 'accounts'
  | 'ledger'
  | 'queue'
  | 'gate'
  | 'sites'
  | 'registry'
  | 'addressAt'
  | 'clock'
  | 'createTimer'
>
type Terms = { token: Address; spender: Address; amount: bigint }

/** While a lock, a freeze or the node stops a revocation. */
const RETRY = 5 * MINUTE

const isSwap = ({ kind }: Effect) => kind === 'swap'
const hasSwap = ({ intent }: Pick<Entry, 'intent'>) => intent.effects.some(isSwap)

export function createSwaps(deps: Deps) {
  const { ledger, gate, sites, registry, clock } = deps
  /** By account. It is held from a look at the approval until what follows from that is on record. */
  const withLock = createKeyedMutex<string>()
  const timer = deps.createTimer('swap-approvals', revokeLeftovers)

  /** Whether a transaction on its way may yet draw on an approval of this address, or change one. */
  async function isInFlux(place: Place): Promise<boolean> {
    const open = await ledger.openAt('transaction', place)
    return open.some((entry) => hasSwap(entry) || entry.intent.effects.some(setsApproval))
  }

  /** None, if what is `approved` now is enough and is sure to last. */
  async function approvalFor(
    place: Place & { chainId: number },
    terms: Terms,
    approved: bigint,
  ): Promise<Call[]> {
    if (isUnlimited(approved)) return []
    const isLeftover = async () =>
      (await approvalsOf(deps, place, terms)).at(-1)?.entry.memo?.isOwnSwap
    if (approved >= terms.amount && !(await isInFlux(place)) && !(await isLeftover())) return []
    return planApproval(deps, registry.node(place.chainId), place, terms)
  }

  /** For an agent with no connection left. A plan can only end the permission, within the fee cap. */
  function fromWallet({ accountId, chainId }: Place) {
    const { symbol, decimals = 0 } = coinOf(registry.network(chainId))
    const cap = feeCapFor(deps.accounts.agent(accountId).guards, symbol).perTransaction
    const mandate = { maxFee: toUnits(String(cap), decimals) }
    return { accountId, authority: { kind: 'plan', mandate } } as const
  }

  /** It goes as a caller's own request if it can, so the fee caps, a freeze and the sponsor apply. */
  async function revokeIfFailed(key: string): Promise<void> {
    const entries = await ledger.byKey(key)
    const mayHaveSwapped = ({ status }: Entry) => isUnmined(status) || status === 'confirmed'
    if (entries.filter(hasSwap).some(mayHaveSwapped)) return
    const left = entries.flatMap(standingIn).findLast(({ entry }) => entry.status === 'live')
    // What a backup brought was another copy's to finish.
    if (!left || left.entry.bornAs !== undefined || !entries.some(({ memo }) => memo?.isOwnSwap))
      return
    const { entry, permission } = left
    const { accountId, chainId, origin } = entry
    if (permission.standard !== 'erc20' || typeof chainId !== 'number') return
    if ((await approvalsOf(deps, entry, permission)).at(-1)?.entry.id !== entry.id) return
    const connected = sites.all().filter((each) => each.accountId === accountId)
    const site = connected.find((each) => each.origin === origin) ?? connected[0]
    if (site) gate.assertMayAct({ site, accountId })
    const calls = [approveCall(permission.token, permission.spender, 0n)]
    await gate.track({ key: `leftover ${key}`, memo: { terms: key } }, async () => ({
      ...(site ? fromCaller(site) : fromWallet(entry)),
      ask: { kind: 'evm-calls', chainId, calls },
    }))
  }

  function settle({ accountId, key }: Entry): Promise<void> {
    return withLock(accountId, () => revokeIfFailed(key)).catch((error: unknown) => {
      if (!hasReason(error, 'AGENT_FROZEN', 'WALLET_LOCKED')) report(error)
      timer.runAt(clock() + RETRY)
    })
  }

  async function revokeLeftovers(): Promise<void> {
    for (const entry of await ledger.open('allowance'))
      if (entry.memo?.isOwnSwap) await settle(entry)
  }

  ledger.onStatus((entry) => {
    const hasEnded = !isUnmined(entry.status) && entry.status !== 'confirmed'
    if (hasEnded && (entry.memo?.isOwnSwap || hasSwap(entry))) void settle(entry)
  })

  return { withLock, approvalFor, start: () => void revokeLeftovers().catch(report) }
}
