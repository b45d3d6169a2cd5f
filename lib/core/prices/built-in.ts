/** The feeds that ship with the wallet. docs/reference/prices.md says what they were checked against. */
import type { Address } from 'viem'
import type { Feed } from './feed'

/** Chainlink's L2 sequencer uptime feeds, by chain id. */
export const sequencerFeeds: Readonly<Record<number, Address>> = {
  10: '0x371EAD81c9102C9BF4874A9075FFFf170F2Ee389',
  8453: '0xBCF85224fc0756B9Fa45aA7892530B47e10b6433',
  42161: '0xFdB631F5EE196F0ed6FAa767959853A9F217697D',
}

/** By what they price, each list in the order of preference. */
export const builtInFeeds: Readonly<Record<string, readonly Feed[]>> = {}
