/** Works out, from the ledger and the chain, what a recall would do. It signs nothing. */

import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { hasReason, toFailure, WalletError } from '@/lib/base/errors/wallet-error'
import type { Unsigned } from '@/lib/chains/builder'
import type { Permission } from '@/lib/chains/effects/permission'
import { sentenceFor } from '@/lib/chains/effects/sentence'
import { PERMIT2 } from '@/lib/chains/evm/decode/context'
import { type ChainId, coinOf } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import type { Payload } from '@/lib/chains/request'
import { OWNER } from '@/lib/core/agents/agent'
import { type Entry, isAgents, openKinds, rivalsAmong } from '@/lib/core/ledger/entry'
import { type LivePermission, standingIn } from '@/lib/core/ledger/standing'
import { approvalNeeded } from '@/lib/features/allowances/allowances'
import type { Committed } from '@/lib/features/deals/commitment/lifecycle'
import { unlistedBought } from '@/lib/features/holdings/bought'
import { dealsInEscrow } from '@/lib/features/holdings/escrow'
import { vaultSharesOf } from '@/lib/features/holdings/vaults'
import { holdsAny } from '@/lib/features/privacy/balances'
import { gasForDeals, sentenceOn } from './open-deals'
import type { Leg, Recall, RecallDeps, Step, Task } from './recall'

/** A step may cost this many times today's quote, since prices move while a plan is read. */
export const FEE_ROOM = 2n
export const MAX_PERMISSIONS = 100
const ACCOUNTS_AT_ONCE = 4

const TOO_MANY = `One plan revokes ${MAX_PERMISSIONS} permissions. Plan again for the rest.`

const GRANTS: Step = {
  task: { kind: 'grants' },
  sentence: 'Revoke all its grants',
  maxFee: 0n,
  waits: false,
  state: 'planned',
}

/** The owner's coin on one network, less what the plan has already promised. */
type Purse = { left: bigint }

/** Up to two digits, so that a figure in a plan can be read at a glance. */
function roundUp(amount: bigint): bigint {
  const unit = 10n ** BigInt(Math.max(amount.toString().length - 2, 0))
  return ((amount + unit - 1n) / unit) * unit
}

export const isWaiting = ({ status }: Entry) => ['pending', 'handed', 'unsent'].includes(status)

const isShared = ({ effect }: LivePermission) => effect.kind === 'allowance' && effect.free

function drawsOn(permission: Permission, approval: Permission): boolean {
  if (permission.token !== approval.token) return false
  if (permission.standard === 'allowances') return permission.contract === approval.spender
  return permission.standard.startsWith('permit2') && approval.spender === PERMIT2
}

function createPlanner(deps: RecallDeps, { accountId, chainId, pocket }: Place) {
  const place = { accountId, chainId, pocket }
  const { ledger, accounts, registry, chainAt } = deps
  const chain = deps.chainAt(place)
  const builder = chain.builder()
  const coin = coinOf(registry.network(chainId))
  const home = deps.addressAt({ accountId: OWNER, chainId })
  const obstacles: string[] = []
  const quoted = (effects: Entry['intent']['effects']) =>
    `“${sentenceFor(effects, accounts.nameOf)}”`
  // What waits to be mined can make a step fail in a trial, and yet work once that is cancelled.
  let mayRevert = false

  async function step(
    task: Task,
    sentence: string,
    unsigned: Unsigned,
    waits = false,
  ): Promise<Step> {
    const maxFee = roundUp(FEE_ROOM * (await unsigned.quote({ mayRevert })))
    return { task, sentence, maxFee, waits, state: 'planned' }
  }

  /** One thing that cannot be done leaves the rest in the plan. A silent node leaves nothing. */
  function unless(what: string, steps: () => Promise<Step[]>): Promise<Step[]> {
    return steps().catch((error: unknown) => {
      if (hasReason(error, 'NODE_UNAVAILABLE')) throw error
      obstacles.push(`Cannot ${what}. ${toFailure(error).message}`)
      return []
    })
  }

  async function cancels(waiting: readonly Entry[]): Promise<Step[]> {
    const newest = rivalsAmong(chain, waiting).flatMap((rivals) => rivals.slice(-1))
    const replaceable = await Promise.all(
      newest.filter(isAgents).map(async (entry) => {
        const { payload } = entry
        const unsigned = payload && (await builder.replace?.(payload, 'cancel'))
        return payload && unsigned ? [{ entry, payload, unsigned }] : []
      }),
    )
    const ended: Payload[] = []
    const steps = replaceable.flat().flatMap(({ entry, payload, unsigned }) => {
      if (ended.some((other) => chain.fallsWith?.(payload, other))) return []
      ended.push(payload)
      const sentence = `Cancel the waiting ${quoted(entry.intent.effects)}`
      return step({ kind: 'cancel', entryId: entry.id }, sentence, unsigned)
    })
    return Promise.all(steps)
  }

  /** `forFees` is the address's coin and the owner's. A recall waits for a facilitator only if it must. */
  async function sweeps(tokens: readonly Asset[], forFees?: Promise<bigint>): Promise<Step[]> {
    const each = tokens.map((asset) =>
      unless(`send back ${asset.symbol}`, async () => {
        const amount = await chain.balance(asset)
        if (amount === 0n) return []
        const sentence = `Send ${formatAmount(amount, asset)} to your account`
        const paid = await step(
          { kind: 'sweep', asset },
          sentence,
          builder.send(asset, home, amount),
        )
        const free = builder.facilitated?.(asset, home, amount)
        if (!free || !forFees || FEE_ROOM * paid.maxFee <= (await forFees)) return [paid]
        return [await step({ kind: 'sweep', asset, isFacilitated: true }, sentence, free)]
      }),
    )
    return (await Promise.all(each)).flat()
  }

  /** If a vault will not pay out now, its shares go to the owner instead. */
  async function redemptions(vaults: readonly Asset[]): Promise<Step[]> {
    const each = vaults.map(async (shares) => {
      const steps = await unless(`redeem ${shares.symbol}`, async () => {
        const amount = await chain.balance(shares)
        if (amount === 0n) return []
        const sentence = `Redeem ${formatAmount(amount, shares)} to your account`
        const unsigned = builder.redeem?.(shares.contract ?? '', amount, home)
        return unsigned ? [await step({ kind: 'redeem', shares }, sentence, unsigned)] : []
      })
      return steps.length > 0 ? steps : sweeps([shares])
    })
    return (await Promise.all(each)).flat()
  }

  function revocation({ entry, effect, permission }: LivePermission): Promise<Step[]> {
    const what = quoted([effect])
    return unless(`revoke ${what}`, async () => {
      if ('asset' in effect && effect.asset.decimals === undefined)
        throw new WalletError('UNSUPPORTED_METHOD', 'Its contract does not answer as a token.')
      const granted = { permission, payload: entry.payload, isUnconfirmed: isWaiting(entry) }
      const needed = (await builder.revocationsOf?.(granted)) ?? []
      const steps = needed.map(async (revocation) => {
        const unsigned = await builder.revoke?.(revocation)
        const sentence = `${revocation === needed.at(-1) ? 'Revoke' : 'Prepare to revoke'} ${what}`
        return unsigned
          ? step({ kind: 'revoke', revocation }, sentence, unsigned, revocation.waits)
          : []
      })
      return (await Promise.all(steps)).flat()
    })
  }

  /** They are planned side by side, so that their reads reach the node as one. */
  async function revocations(permissions: readonly LivePermission[]): Promise<Step[]> {
    // A shared approval goes last, so that a plan which is cut short leaves nothing behind it.
    const inOrder = permissions.toSorted((a, b) => Number(isShared(a)) - Number(isShared(b)))
    const steps = (await Promise.all(inOrder.map(revocation))).flat()
    const names = steps.map(({ task }) => task.kind === 'revoke' && task.revocation.name)
    return steps.filter((_, at) => names.indexOf(names[at] ?? false) === at)
  }

  /** Puts gas from the owner before the first step that the account may not be able to pay for. */
  async function fuelled(steps: Step[], balance: bigint, purse: Purse): Promise<Step[]> {
    const costOf = (some: Step[]) =>
      some.reduce((sum, { maxFee }) => sum + maxFee, chain.minimumBalance ?? 0n)
    if (steps.length === 0 || costOf(steps) <= balance || accountId === OWNER) return steps
    const amount = roundUp(costOf(steps) - balance)
    const sum = formatAmount(amount, coin)
    const unsigned = chainAt({ accountId: OWNER, chainId })
      .builder()
      .send(coin, deps.addressAt(place), amount)
    const gas = await step(
      { kind: 'gas', amount },
      `Supply ${sum} from your account for fees`,
      unsigned,
    )
    if (amount + gas.maxFee > purse.left) {
      obstacles.push(
        `Your account lacks the ${formatAmount(amount + gas.maxFee, coin)} that would cover this agent’s fees, so these steps may fail. Fund your account and plan again.`,
      )
      return steps
    }
    purse.left -= amount + gas.maxFee
    const at = steps.findIndex((_, index) => costOf(steps.slice(0, index + 1)) > balance)
    const unpaid = steps
      .slice(at)
      .map((each) => ({ ...each, waits: each.waits || each === steps[at] }))
    return [...steps.slice(0, at), gas, ...unpaid]
  }

  /** The last allowance in a token takes with it the approval that allowances share. */
  async function spareApproval({ permission }: LivePermission): Promise<Step[]> {
    if (permission.standard !== 'allowances') return []
    const { contract, token, id } = permission
    const shared = { contract, token, except: [id] }
    if ((await approvalNeeded(deps, place, shared, shared.except)) > 0n) return []
    const approvals = (await ledger.openAt('allowance', place))
      .flatMap(standingIn)
      .filter((each) => isShared(each) && drawsOn(permission, each.permission))
    return (await revocations(approvals)).map((each) =>
      each.task.kind === 'revoke'
        ? { ...each, task: { ...each.task, unlessNeeded: shared } }
        : each,
    )
  }

  /**
   * An approval to Permit2 or to the allowances contract is shared, and the agent may give it again
   * unasked. So all that draws on it is revoked too, or that would come back to life.
   */
  async function revoke(target: LivePermission, purse: Purse): Promise<Leg> {
    const open = isShared(target)
      ? await Promise.all(openKinds.map((kind) => ledger.openAt(kind, place)))
      : []
    const behind = open
      .flat()
      .flatMap(standingIn)
      .filter(({ permission }) => drawsOn(permission, target.permission))
    if (behind.length > MAX_PERMISSIONS) obstacles.push(TOO_MANY)
    const work = await revocations([...behind.slice(0, MAX_PERMISSIONS), target])
    work.push(...(await spareApproval(target)))
    const steps = await fuelled(work, await chain.balance(coin), purse)
    return { ...place, steps, obstacles }
  }

  /** The last step: all of the coin, except what the open deals need for fees. */
  async function coinSweep(steps: Step[], balance: bigint, keep: bigint): Promise<Step[]> {
    if (balance === 0n && steps.every(({ maxFee }) => maxFee === 0n)) return []
    const sum = formatAmount(balance, coin)
    const isRest = keep > 0n || steps.some(({ task }) => task.kind === 'gas')
    const sentence = isRest
      ? `Send what is left of the ${coin.symbol} to your account`
      : `Send ${sum}, less fees, to your account`
    const task = { kind: 'sweep', asset: coin, ...(keep > 0n && { keep }) } as const
    const drain = await step(task, sentence, builder.drain(home), true)
    if (keep > 0n) {
      const kept = formatAmount(min(keep, balance), coin)
      if (balance > 0n) obstacles.push(`About ${kept} stays, for the fees of settling.`)
      return balance > keep + drain.maxFee ? [drain] : []
    }
    if (steps.length > 0 || balance > drain.maxFee / FEE_ROOM) return [drain]
    obstacles.push(`${sum} stays, since sending it would cost more.`)
    return []
  }

  /** Tokens go before revocations: one transfer leaves every permission with nothing to take. */
  async function recall(purse: Purse, inEscrow: readonly Committed[]): Promise<Leg> {
    await deps.tracker.catchUpAt(place)
    // A deal at a derived address gets its gas from the account, so it is the account's to name.
    const deals = pocket ? [] : inEscrow.filter(({ agentId }) => agentId === accountId)
    obstacles.push(...(await Promise.all(deals.map((deal) => sentenceOn(deps, deal)))))
    const live = await Promise.all([
      ledger.openAt('allowance', place, MAX_PERMISSIONS + 1),
      ledger.openAt('authorization', place, MAX_PERMISSIONS + 1),
    ])
    const waiting = (await ledger.openAt('transaction', place)).filter(isWaiting)
    // A transaction that only waits for its confirmations has granted its permission already.
    const standing = [...live.flat(), ...waiting].flatMap(standingIn)
    if (standing.length > MAX_PERMISSIONS) obstacles.push(TOO_MANY)
    const exposed = standing.flatMap(({ effect }) => ('asset' in effect ? effect.asset : []))
    const assets = [
      ...exposed,
      ...(await unlistedBought(deps, place)),
      ...(await deps.derivedAddresses.assetsAt(place)),
    ]
    const tokens = new Map(assets.filter(({ id }) => id !== coin.id).map((each) => [each.id, each]))

    const vaults = await vaultSharesOf(deps, place)
    for (const { id } of vaults) tokens.delete(id)

    mayRevert = waiting.length > 0
    const held = chain.balance(coin)
    const forFees = held.then(
      (own) => own + purse.left,
      () => 0n,
    )
    const [balance, cancelling, sweeping, redeeming, revoking, hasGrants] = await Promise.all([
      held,
      cancels(waiting),
      sweeps([...tokens.values()], forFees),
      redemptions(vaults),
      revocations(
        standing.slice(0, MAX_PERMISSIONS).filter(({ effect }) => effect.kind !== 'grant'),
      ),
      !pocket && deps.revocations.hasLive(place),
    ])
    // What is left to send is known only once the waiting transactions are over.
    const sending = [...sweeping, ...redeeming].map((each) => ({
      ...each,
      waits: cancelling.length > 0,
    }))
    const work = [...cancelling, ...sending, ...revoking]
    const keep = roundUp(await gasForDeals(builder, deals))
    const steps = await fuelled(work, max(balance - keep, 0n), purse)
    const last = await coinSweep(steps, balance, keep)
    return { ...place, steps: [...(hasGrants ? [GRANTS] : []), ...steps, ...last], obstacles }
  }

  return { recall, revoke }
}

async function purseOn({ registry, chainAt }: RecallDeps, chainId: ChainId): Promise<Purse> {
  return {
    left: await chainAt({ accountId: OWNER, chainId }).balance(coinOf(registry.network(chainId))),
  }
}

type Findings = Pick<Recall, 'legs' | 'networks'>

/** Reads every derived address, closed ones too, and gives those with something to take back or to end. */
async function derivedToPlan({ scanner, ledger }: RecallDeps, account: Place): Promise<Place[]> {
  const places: Place[] = []
  for (const pocket of (await scanner.look(account, 'all')).derivedAddresses) {
    const open = await Promise.all(openKinds.map((kind) => ledger.openAt(kind, pocket.place, 1)))
    if (holdsAny(pocket) || open.flat().length > 0) places.push(pocket.place)
  }
  return places
}

/** A network that fails keeps the agents planned so far, and says what went wrong. */
async function planNetwork(deps: RecallDeps, agentIds: readonly string[], chainId: ChainId) {
  const legs: Leg[] = []
  try {
    const purse = await purseOn(deps, chainId)
    const deals = (await dealsInEscrow(deps)).filter(
      ({ commitment }) => commitment.signed.domain.chainId === chainId,
    )
    const places: Place[] = []
    for (const accountId of agentIds)
      places.push({ accountId, chainId }, ...(await derivedToPlan(deps, { accountId, chainId })))
    for (let from = 0; from < places.length; from += ACCOUNTS_AT_ONCE) {
      const some = places.slice(from, from + ACCOUNTS_AT_ONCE)
      legs.push(
        ...(await Promise.all(
          some.map((place) => createPlanner(deps, place).recall(purse, deals)),
        )),
      )
    }
    return { legs, network: { chainId } }
  } catch (error) {
    const problem = hasReason(error, 'NODE_UNAVAILABLE')
      ? 'Its node did not answer.'
      : toFailure(error).message
    return { legs, network: { chainId, problem } }
  }
}

export async function planRecall(
  deps: RecallDeps,
  agentIds: readonly string[],
  chainIds: readonly ChainId[],
): Promise<Findings> {
  const found = await Promise.all(chainIds.map((chainId) => planNetwork(deps, agentIds, chainId)))
  return {
    networks: found.map(({ network }) => network),
    legs: found
      .flatMap(({ legs }) => legs)
      .filter(({ steps, obstacles }) => steps.length + obstacles.length > 0),
  }
}

export async function planRevoke(deps: RecallDeps, permission: LivePermission): Promise<Findings> {
  const { chainId } = permission.entry
  const purse = await purseOn(deps, chainId)
  const leg = await createPlanner(deps, permission.entry).revoke(permission, purse)
  return { networks: [{ chainId }], legs: leg.steps.length + leg.obstacles.length > 0 ? [leg] : [] }
}
