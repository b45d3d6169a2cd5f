/**
 * What the owner and every agent hold, over all networks in use. Nothing is read unless a screen
 * asks. Each network is read by itself, and all screens share its last reading.
 */

import { waitAtMost } from '@/lib/base/concurrency/wait'
import { report } from '@/lib/base/errors/report'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { ChainId, Network } from '@/lib/chains/network'
import { OWNER } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { isSponsored } from '@/lib/core/gate/sponsorship'
import { isAgents } from '@/lib/core/ledger/entry'
import { dealsInEscrow, type EscrowDeps, stakeIn } from './escrow'
import { watchExposures } from './exposure'
import { noteFundsOn } from './funds-seen'
import { type GasDeps, lacksGas } from './gas'
import { type NetworksDeps, networksInUse } from './networks'
import { addressesPerBurst, type OnChainDeps, positionsOn } from './on-chain'
import type { Position } from './position'

type PortfolioDeps = OnChainDeps &
  EscrowDeps &
  GasDeps &
  NetworksDeps &
  Pick<Core, 'journal' | 'accounts'>

/** `unknown` means that the node did not answer. Only a network that is `read` has positions. */
export type NetworkState = 'read' | 'reading' | 'unknown'

type Reading = {
  state: NetworkState
  positions: Position[]
  /** The ids of the agents that cannot pay a network fee. */
  outOfGas: string[]
  isOwnerShort: boolean
}

/** `of` names the accounts and assets that were asked about. */
type Kept = Reading & { at: number; of: string }

/** After each burst of calls that a reading took, the node is left alone for this long. */
const REST_PER_BURST = 5 * SECOND
/** How long after its rest a reading may still be shown, while the next one is under way. */
const GRACE = MINUTE
/** How long an answer waits for the nodes. A slower one's part comes with a later answer. */
const PATIENCE_SECONDS = 1

const nothing = { positions: [], outOfGas: [], isOwnerShort: false }

export function createPortfolio(deps: PortfolioDeps) {
  const { accounts, registry, clock } = deps
  const exposures = watchExposures(deps)
  const kept = new Map<ChainId, Kept>()
  const underway = new Map<ChainId, Promise<void>>()
  /** The owner has moved funds there, and is looking for the result. */
  const outdated = new Set<ChainId>()
  deps.ledger.onStatus((entry) => {
    if (entry.status === 'confirmed' && !isAgents(entry)) outdated.add(entry.chainId)
  })

  async function read(network: Network, agentIds: string[]): Promise<Reading> {
    const { chainId } = network
    const positions = await positionsOn(deps, network, [OWNER, ...agentIds])
    if (positions.some(({ amount }) => amount)) await noteFundsOn(deps, chainId)
    const lacking = await Promise.all(
      agentIds.map((accountId) => lacksGas(deps, { accountId, chainId }, positions)),
    )
    const outOfGas = agentIds.filter((_, at) => lacking[at])
    const isOwnerShort = outOfGas.some((id) => isSponsored(accounts.lineage(id), network.coin))
    return { state: 'read', positions, outOfGas, isOwnerShort }
  }

  function refresh(network: Network, agentIds: string[], of: string): Promise<void> {
    const { chainId } = network
    const reading =
      underway.get(chainId) ??
      read(network, agentIds)
        .catch((error: unknown): Reading => {
          report(error)
          return { ...nothing, state: 'unknown' }
        })
        .then((found) => {
          kept.set(chainId, { ...found, at: clock(), of })
          underway.delete(chainId)
        })
    underway.set(chainId, reading)
    return reading
  }

  async function readingOf(chainId: ChainId, agentIds: string[]): Promise<Reading> {
    const network = registry.network(chainId)
    const of = [...agentIds, ...registry.assets(network).map(({ id }) => id)].join()
    const rest =
      REST_PER_BURST * Math.ceil((agentIds.length + 1) / addressesPerBurst(deps, network))
    const within = (age: number) => {
      const last = kept.get(chainId)
      return last?.of === of && isRecent(last.at, age, clock()) ? last : undefined
    }
    if ((!underway.has(chainId) && outdated.delete(chainId)) || !within(rest)) {
      const isAwaited = !underway.has(chainId)
      const reading = refresh(network, agentIds, of)
      // Only the answer that starts a reading waits for it, so a dead node does not slow every one.
      if (isAwaited) await waitAtMost(PATIENCE_SECONDS, reading)
    }
    return within(2 * rest + GRACE) ?? { ...nothing, state: 'reading' }
  }

  /** The wallet's own records say what is in escrow, so that shows while a node is down. */
  async function inEscrow() {
    const deals = await dealsInEscrow(deps)
    const stakes = deals.map(async (deal): Promise<Position[]> => {
      const { asset, amount, isOwn } = await stakeIn(deps, deal)
      const { chainId } = deal.commitment.signed.domain
      return isOwn ? [{ accountId: deal.agentId, chainId, kind: 'escrow', asset, amount }] : []
    })
    return { deals, positions: (await Promise.all(stakes)).flat() }
  }

  return async function portfolio() {
    const agentIds = accounts.agents().map(({ id }) => id)
    const [readings, escrow, exposed] = await Promise.all([
      Promise.all(
        networksInUse(deps, agentIds).map(async (chainId) => ({
          chainId,
          ...(await readingOf(chainId, agentIds)),
        })),
      ),
      inEscrow(),
      exposures(),
    ])
    return {
      networks: readings.map(({ chainId, state, outOfGas, isOwnerShort }) => ({
        chainId,
        state,
        outOfGas,
        isOwnerShort,
      })),
      positions: [...readings.flatMap(({ positions }) => positions), ...escrow.positions],
      exposures: exposed,
      deals: escrow.deals,
    }
  }
}
