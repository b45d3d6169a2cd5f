import type { Asset } from '@/lib/base/asset/asset'
import type { Journal } from '@/lib/base/storage/journal'
import type { Clock } from '@/lib/base/time/duration'
import type { Chain } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'
import type { Demand } from '@/lib/chains/nodes/pool'
import type { DerivedPlace, Place } from '@/lib/chains/place'
import type { Registry } from '@/lib/chains/registry'
import type { Accounts } from '../agents/accounts'
import type { Keyring } from '../keys/keyring'
import type { Ledger } from '../ledger/ledger'
import type { Tracker } from '../ledger/tracker'
import type { Prices } from '../prices/prices'
import type { Freezes } from '../review/freezes'
import type { Preapprovals } from '../review/preapprovals'
import type { Queue } from '../review/queue'
import type { Sites } from '../sites/sites'
import type { Vetoes } from './vetoes'

/** What the gate stands on, besides the key worker. */
export type GateDeps = {
  keyring: Keyring
  journal: Journal
  accounts: Accounts
  sites: Sites
  registry: Pick<Registry, 'network'>
  prices: Prices
  ledger: Ledger
  tracker: Tracker
  queue: Queue
  freezes: Freezes
  preapprovals: Preapprovals
  vetoes: Vetoes
  clock: Clock
  chainAt(place: Place, demand?: Demand): Chain
  addressAt(place: Place): string
  /** The balance of an account and its derived addresses together. */
  holdings(accountId: string, chainId: ChainId, asset: Asset): Promise<bigint>
  /** Has balances and recalls look at a derived address from now on. */
  watch(place: DerivedPlace): Promise<unknown>
}
