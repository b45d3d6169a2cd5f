import type { Chain } from '@/sandbox/chain'
import type { Money, World } from './world'

export const flowNames = [
  'pay',
  'sign',
  'review',
  'freeze',
  'relay',
  'facilitator',
  'x402',
  'derived',
  'sweep',
  'deal',
  'escrow',
  'recall',
  'revocation',
  'phone',
  'grant',
  'swap',
  'restore',
  'solana',
  'bitcoin',
] as const
export type FlowName = (typeof flowNames)[number]

/** One thing that people do with the wallet, from beginning to end. */
export type Flow<Props = unknown> = {
  /** With play money the wallet waits for no confirmations, which spares a long flow most of its polling. */
  money?: Money
  /** Adds what the flow needs to the chain, in real time. */
  deploy?(chain: Chain): Promise<unknown>
  /** Runs once, with no fault, in a wallet that has only its network. Every run begins where it ends. */
  prepare(world: World): Promise<Props>
  /** Starts the services that it needs, before the wallet starts. */
  serve?(world: World): Promise<void> | void
  /** Each run begins in a browser that has never had the wallet. */
  isFresh?: boolean
  /** It asks again as the docs tell callers to, and throws if it cannot get to its end. */
  play(world: World, props: Props): Promise<void>
}

export const flow = <Props>(definition: Flow<Props>): Flow => definition
