import type { Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import type { ChainId } from '@/lib/chains/network'
import type { Exposure } from '@/lib/features/holdings/exposure'
import type { NetworkState } from '@/lib/features/holdings/portfolio'
import type { Position } from '@/lib/features/holdings/position'
import type { Spent } from '@/lib/features/holdings/spent'
import type { DealView } from './deals'
import { none, query } from './fields'

export type { Exposure, Position, Spent }

export const holdingsCommands = {
  /** What every account holds on the networks in use. It waits about a second for a slow node. */
  'holdings.get': query(none),
}

export type HoldingsView = {
  networks: {
    chainId: ChainId
    name: string
    money: Money
    state: NetworkState
    /** The ids of the agents that hold tokens there and cannot pay a network fee. */
    outOfGas: string[]
    /** Whether the owner's account would pay for one of those, and lacks the coin too. */
    isOwnerShort: boolean
  }[]
  positions: Position[]
  exposures: Exposure[]
  spent: Spent[]
  /** An asset has none while its feed is being read. */
  prices: Quotes
  /** Those whose money is in an escrow. */
  deals: Pick<DealView, 'id' | 'agent' | 'role' | 'stage' | 'commitment' | 'due' | 'overdue'>[]
}

export type HoldingsOutputs = { 'holdings.get': HoldingsView }
