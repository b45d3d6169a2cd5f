/** What would become of an order if it were sent now. It can stop an approval, and never gives one. */
import { formatAmount, roundUp } from '@/lib/base/asset/amount'
import { type Asset, isCoin } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { type Outlay, outlayOf } from '@/lib/chains/effects/outlay'
import { familyOf } from '@/lib/chains/families'
import type { Place } from '@/lib/chains/place'
import { isSignOnly } from '@/lib/chains/request'
import type { Obstacle, Outlook, Simulation } from '../review/terms'
import type { GateDeps } from './deps'
import { assignNonces } from './nonces'
import type { Order } from './request'
import { withFreshDeadline } from './restamp'
import { chainFor } from './roles'

/** `promised` is what the address's signed transactions have yet to take out of `held`. */
type Funds = { held: bigint; promised: bigint }

export const availableOf = ({ held, promised }: Funds) => max(held - promised, 0n)

/** Whether the wallet itself would broadcast it. Anything else may be used once funds have come. */
export const isSent = ({ feePayer, steps }: Order) =>
  feePayer !== undefined && !steps.some(({ payload }) => isSignOnly(payload))

/** Prepares to read one address's funds. The ledger comes first, so that no payment is missed. */
export async function fundsAt(
  { ledger, tracker, chainAt }: GateDeps,
  place: Place,
  chain = chainAt(place, { priority: 'owner' }),
) {
  if (!chain.isInBlock) await tracker.catchUpAt(place)
  const open = (await ledger.openAt('transaction', place)).filter(
    ({ status }) => status === 'pending',
  )
  const onePerNonce = new Map(
    open.map((entry) => [(entry.payload && chain.nonceOf?.(entry.payload)) ?? entry, entry]),
  )
  // The ledger waits for confirmations, while the balance shows a payment as soon as it is mined.
  const leaving = [...onePerNonce.values()].map(async ({ payload, intent }) =>
    payload && (await chain.isInBlock?.(payload)) ? [] : intent,
  )
  const promised = outlayOf((await Promise.all(leaving)).flat())
  return async (asset: Asset): Promise<Funds> => ({
    held: await chain.balance(asset),
    promised: promised.find((each) => each.asset.id === asset.id)?.amount ?? 0n,
  })
}

export async function simulationOf(deps: GateDeps, order: Order): Promise<Simulation | undefined> {
  // From an address that has no funds yet, any payment would seem to fail.
  if (order.needsFunding) return undefined
  const changes = await chainFor(deps, order)
    .simulate?.(order.steps.map(({ payload }) => payload))
    .catch(() => undefined)
  if (!changes) return undefined
  return changes === 'reverts' ? { outcome: 'reverts' } : { outcome: 'succeeds', changes }
}

/** A batch may bring in the tokens that it then spends, so for tokens a simulation knows best. */
function needsOf({ steps }: Order, simulation: Simulation | undefined): Outlay[] {
  const outlay = outlayOf(steps.map(({ intent }) => intent))
  if (simulation?.outcome !== 'succeeds') return outlay
  const losses = simulation.changes
    .filter(({ asset, amount }) => !isCoin(asset) && amount < 0n)
    .map(({ asset, amount }) => ({ asset, amount: -amount }))
  return [...losses, ...outlay.filter(({ asset }) => isCoin(asset))]
}

export function shortfall({ asset, amount, held, promised }: Outlay & Funds): Obstacle {
  // A sum in the coin includes a fee, whose last digits nobody reads.
  const rounded = asset.contract ? amount : roundUp(amount, 4)
  const [needed, has, leaving] = [rounded, held, promised].map((sum) => formatAmount(sum, asset))
  const lack =
    held < amount
      ? `the account holds ${has}`
      : `${leaving} of the account’s ${has} is already on its way out`
  return { reason: 'INSUFFICIENT_FUNDS', message: `This needs ${needed}, and ${lack}.` }
}

/** Where coins are spent, only choosing them tells whether there are enough. */
async function coinShortfall(deps: GateDeps, order: Order): Promise<Obstacle | undefined> {
  const prepared = order.steps.map(({ payload, intent }) => ({ payload, fee: intent.fee }))
  try {
    await assignNonces(deps, chainFor(deps, order), order.signer, prepared)
    return undefined
  } catch (error) {
    if (!hasReason(error, 'INSUFFICIENT_FUNDS')) throw error
    return { reason: 'INSUFFICIENT_FUNDS', message: error.message }
  }
}

async function sumsFor(deps: GateDeps, { signer, needsFunding }: Order, needs: readonly Outlay[]) {
  if (needs.length === 0) return []
  const { accountId, chainId } = signer
  const fundsOf = needsFunding
    ? async (asset: Asset) => ({
        held: await deps.holdings(accountId, chainId, asset),
        promised: 0n,
      })
    : await fundsAt(deps, signer)
  return Promise.all(needs.map(async (need) => ({ ...need, ...(await fundsOf(need.asset)) })))
}

/** It throws if the node cannot give a balance. */
export async function outlookOf(deps: GateDeps, order: Order): Promise<Outlook> {
  const { signer, purpose, steps } = order
  const simulation = await simulationOf(deps, await withFreshDeadline(deps, order))
  const veto = (await deps.vetoes.against(order))?.()
  if (veto)
    return {
      simulation,
      balances: undefined,
      obstacle: { reason: veto.reason, message: veto.message },
    }
  // A replacement is paid from the funds of the transaction that it displaces.
  const { nonceOf } = deps.chainAt(signer)
  if (purpose || steps.some(({ payload }) => nonceOf?.(payload) !== undefined))
    return { simulation, balances: undefined, obstacle: undefined }
  if (familyOf(signer.chainId).poolsAddresses && !order.needsFunding)
    return { simulation, balances: undefined, obstacle: await coinShortfall(deps, order) }

  const sums = await sumsFor(deps, order, needsOf(order, simulation))
  const short = sums.find((sum) => availableOf(sum) < sum.amount)
  const reverts: Obstacle | undefined =
    simulation?.outcome === 'reverts'
      ? { reason: 'WOULD_REVERT', message: 'As things stand, this would fail on chain.' }
      : undefined
  return {
    simulation,
    balances: sums.map((sum) => ({ asset: sum.asset, amount: availableOf(sum) })),
    obstacle: short ? shortfall(short) : reverts,
  }
}
