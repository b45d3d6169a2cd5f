import type { Scenario } from './scenario'

export type Entry = { summary: string; load(): Promise<Scenario> }

/** A new demo is one file and one entry here. Only the one that is played gets loaded. */
export const scenarios = new Map<string, Entry>([
  [
    'cloud',
    {
      summary: 'A cloud cost optimizer: budgets, a child agent, a raise, a freeze, a spot price.',
      load: () => import('./cloud'),
    },
  ],
  [
    'grocery',
    {
      summary: 'A buyer, a shop and a courier: a counter-offer, a review, escrow and release.',
      load: () => import('./grocery'),
    },
  ],
  [
    'nft',
    {
      summary: 'An NFT buyer: three privacy levels, the pool, a batched sweep, an archive.',
      load: () => import('./nft'),
    },
  ],
  [
    'phone',
    {
      summary: 'The owner’s phone: pairing, an approval, a rejection and a freeze. Needs ntfy.',
      load: () => import('./phone'),
    },
  ],
  [
    'overnight',
    {
      summary: 'A remote agent: a grant, payments with the browser closed, the books, a freeze.',
      load: () => import('./overnight'),
    },
  ],
  [
    'trader',
    {
      summary: 'A trader: swaps under one budget in dollars, a bad one that waits, the books.',
      load: () => import('./trader'),
    },
  ],
])
