/** What the owner's screens are told. They mirror it and decide nothing. */

import type { Asset, Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import type { Reason } from '@/lib/base/errors/wallet-error'
import type { Effect, Fee } from '@/lib/chains/effects/effect'
import type { Sum, Warning } from '@/lib/chains/effects/row'
import type { ChainId, Network, Token } from '@/lib/chains/network'
import type { NodeHealth } from '@/lib/chains/nodes/endpoint'
import type { Addresses } from '@/lib/chains/place'
import type { Agent } from '@/lib/core/agents/agent'
import type { Contact } from '@/lib/core/agents/contacts'
import type { NamedPayee } from '@/lib/core/ledger/named-payee'
import type { Status } from '@/lib/core/ledger/status'
import type { Passkey, Threshold } from '@/lib/core/passkey/enrolled'
import type { Budget } from '@/lib/core/policy/budget'
import type { Finding } from '@/lib/core/policy/decision'
import type { Feed } from '@/lib/core/prices/feed'
import type { Proposal, Trusting } from '@/lib/core/review/review'
import type { EarlierPayment, Outlook, Simulation, Urgency } from '@/lib/core/review/terms'
import type { Settings } from '@/lib/core/settings/settings'
import type { AutomaticBackup } from '@/lib/features/backup/terms'
import type { TrustedOwner } from '@/lib/features/identity/trust'
import type { PhonesView } from './commands/phones'
import type { StillLive, UnknownGrants } from './commands/revocations'

export type WalletView =
  | { status: 'new'; networks: NetworkView[] }
  | {
      status: 'locked'
      frozenAll: boolean
      reviewCount: number
      passkeyUnlocks: boolean
      stillLive?: StillLive | undefined
    }
  /** The stored data could not be opened. Nothing is signed, and nothing was changed. */
  | { status: 'broken'; message: string }
  | UnlockedView

export type UnlockedView = {
  status: 'unlocked'
  frozenAll: boolean
  stillLive?: StillLive | undefined
  unknownGrants: UnknownGrants[]
  owner: AccountView & { fingerprint: string; addresses: Addresses }
  agents: AgentView[]
  /** By urgency, then age. */
  reviews: ReviewView[]
  networks: NetworkView[]
  /** By chain id, in the order in which the nodes are tried. */
  nodeHealth: Record<string, NodeHealth[]>
  /** How many transactions wait for a fee that only the owner can allow. */
  stuck: number
  /** The networks on which a transfer waits that the facilitator has failed to settle. */
  unsettled: ChainId[]
  tokens: Token[]
  /** Every coin and listed token. */
  pricing: PricingView[]
  sites: SiteView[]
  contacts: ContactView[]
  trustedOwners: TrustedOwner[]
  settings: Settings
  passkeys: PasskeyView[]
  phones: PhonesView
  thresholds: Threshold[]
  /** Whether the next agent's account may be one that was used before a restore. */
  mayHaveLostAgents: boolean
  /** When the last backup was made, by hand or by itself. */
  lastBackupAt?: number | undefined
  automaticBackup: AutomaticBackup
  /** What starts `reins` in a terminal. It is known while the native host runs. */
  command?: string | undefined
  /** Changes whenever the ledger or a deal does: the cue to fetch those and balances again. */
  revision: number
}

/** `id` is an agent's id, or `OWNER`. `address` is on the network at hand, or else on EVM chains. */
export type AccountView = { id: string; label: string; address: string }

export type AgentView = Agent & {
  /** Why the agent cannot sign, if it cannot. */
  frozen: 'owner' | 'asked' | 'rejections' | 'restored' | 'found' | 'ancestor' | 'all' | undefined
  /** One for each policy in force. */
  budgets: Budget[]
}

export type ContactView = Contact

export type PasskeyView = Pick<Passkey, 'id' | 'label' | 'enrolledAt' | 'usedAt'> & {
  unlocks: boolean
}

export type { NodeHealth }

/** `chainId` is the asset's network. USDC has a price even without a `feed`. */
export type PricingView = {
  asset: Asset
  chainId: ChainId
  feed?: Feed | undefined
  isOwn: boolean
}

export type NetworkView = Network & { builtIn: boolean }

export type SiteView = {
  id: string
  origin: string
  /** Set when the site is a frame inside another site. */
  embeddedIn?: string | undefined
  accountId: string
  chainId: number
  connectedAt: number
  privateHosts?: string[]
}

/** What an agent said of its request. Nothing has checked it. */
export type AgentWords = {
  reason?: string | undefined
  resource?: string | undefined
  payee?: NamedPayee | undefined
}

export type SigningView = Extract<ReviewView, { kind: 'signing' }>

export type ReviewView = {
  id: string
  /** The hash of this content. Approving sends it back; a new one re-arms the Approve button. */
  digest: string
  createdAt: number
  deadline: number
  urgency: Urgency
  /** Who asks. Absent when the owner started it from the wallet's own screens. */
  site?: { origin: string; embeddedIn?: string | undefined } | undefined
  /** Absent until a site is connected. */
  account?: AccountView | undefined
  network: { chainId: ChainId; name: string; money: Money }
  sentence: string
  warnings: Warning[]
  /** How many identical requests this stands for. Approve takes one; Reject takes them all. */
  count: number
} & (
  | {
      kind: 'signing'
      effects: Effect[]
      /** Why it was stopped, the deciding rule first. Empty for the owner's own requests. */
      findings: Finding[]
      /** The parent agent that may approve it too. */
      approverId?: string | undefined
      /** The agent's budgets in the assets that this request spends. */
      budgets: Budget[]
      fee?: Fee | undefined
      /** Those that it was decided at, and recent ones for the rest. */
      prices: Quotes
      /** Whether a facilitator sends its USDC, and pays the fee for that. */
      isFacilitated: boolean
      /** Whoever is handed the transaction pays its fee. */
      hasFeePayer: boolean
      simulation?: Simulation | undefined
      balances?: Outlook['balances']
      /** Why it would not go through now. That `stops` a transaction which the wallet would send. */
      obstacle?: { message: string; stops: boolean } | undefined
      earlier?: (EarlierPayment & { payer: string }) | undefined
      /** Whether the amounts are whatever the account holds at signing. */
      isEverything: boolean
      /** About how much coin a send of everything leaves for the fees of open deals. */
      keptForDeals?: { asset: Asset; amount: bigint } | undefined
      said?: AgentWords | undefined
      /** The deal that this is a step of. */
      dealId?: string | undefined
      /** Seconds from the approval. When present, it replaces the deadline in `effects` and `raw`. */
      validFor?: number | undefined
      /** Whether the paying address gets its funds only after the approval. */
      isBacked?: boolean | undefined
      /** Whether it is only signed, and its caller decides when it is sent. */
      isSignOnly: boolean
      /** The exact payload, as indented JSON. */
      raw: string
      /**
       * Present when the amount can be lowered. `sign` signs the lower amount at once. `tell`
       * refuses the request and tells the caller the amount that it may ask for instead.
       */
      modify?: { asset: Asset; amount: bigint; outcome: 'sign' | 'tell' } | undefined
    }
  | Proposal
  | Trusting
  | { kind: 'connect'; code?: string }
  | { kind: 'add-network'; proposed: Network }
  | { kind: 'add-token'; token: Token }
)

export type ActivityView = {
  id: number
  at: number
  account: AccountView
  origin?: string | undefined
  network: { chainId: ChainId; name: string; explorerUrl?: string | undefined }
  money: Money
  sentence: string
  effects: Effect[]
  /** The owner's names for the addresses in `effects`. */
  names: Record<string, string>
  /** What each effect is known to have taken so far. */
  spent: bigint[]
  /** What the network has charged: zero until it is mined. */
  fee?: { asset: Asset; amount: bigint } | undefined
  /** The prices that it was decided at. */
  prices: Quotes
  /** What its swaps really sold and bought, once they are mined. */
  swaps: { sold: Sum; bought: Sum }[]
  /** Who pays its fee, if not the account itself. */
  feePayer?: 'owner' | 'facilitator' | undefined
  status: Status
  /** Why a refused request was never signed. */
  refusal?: Reason | undefined
  /** Later requests that were refused for the same cause, and have no row of their own. */
  repeats?: { count: number; lastAt: number } | undefined
  /** Who let it through. Absent for a refused request. */
  approvedBy?: 'policy' | 'owner' | 'parent' | undefined
  /** The name of the parent agent that approved it. */
  approver?: string | undefined
  /** The deciding rule's short name. */
  rule: string
  /** The deciding rule, in words. */
  reason: string
  /** The policy whose rule stopped it, or those that allowed it. */
  policyIds: string[]
  said?: AgentWords | undefined
  hash?: string | undefined
  /** Its hashes at other fees, which its caller may have been given. */
  formerHashes?: string[] | undefined
  /** Why it is stuck, if the wallet cannot mend that by itself. */
  holdUp?: string | undefined
  /** Whether it can still be sped up or cancelled. */
  replaceable: boolean
}

/** `amount` is absent when the node could not say. */
export type BalanceView = { asset: Asset; amount?: bigint }
