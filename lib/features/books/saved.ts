/**
 * The books' part of a backup: what only a chain's history told, since a free node will not tell it
 * again. The rest is made anew from the ledger.
 */
import type { Core } from '@/lib/core/core'
import type { Drafts } from './draft'
import { movementsIn, type Posting } from './posting'
import type { Store } from './store'

const POSTINGS_PER_PART = 1000
const POSTINGS_PER_WRITE = 200

export type Seen = Omit<Posting, 'claims' | 'sent' | 'gap'>

/** `last` is where to go on, and is absent at the end. */
export async function savedAfter(store: Store, id: string) {
  const page = await store.seenAfter(id, POSTINGS_PER_PART)
  const seen = page
    .filter((posting) => movementsIn(posting).length > posting.claims.length)
    .map(
      ({ id, holder, hash, at, block, sightings, rates }): Seen => ({
        id,
        holder,
        hash,
        at,
        block,
        sightings,
        ...(rates && { rates }),
      }),
    )
  return { seen, last: page[POSTINGS_PER_PART - 1]?.id }
}

/** What the books have already seen stays as it is. */
export async function adopt(
  { accounts, registry, drafts }: Pick<Core, 'accounts' | 'registry'> & { drafts: Drafts },
  saved: readonly Seen[],
): Promise<void> {
  // An agent that was created while the file was being saved is not in it.
  const accountIds = new Set(accounts.all().map(({ id }) => id))
  const wanted = saved.filter(({ holder }) => accountIds.has(holder.accountId))
  for (let from = 0; from < wanted.length; from += POSTINGS_PER_WRITE)
    await drafts.change(async (draft) => {
      for (const seen of wanted.slice(from, from + POSTINGS_PER_WRITE)) {
        const network = registry.find(seen.holder.chainId)
        const before = await draft.posting(seen.id)
        if (!network || before?.sightings.length) continue
        await draft.noteAssets(network.chainId, registry.assets(network))
        await draft.put({
          claims: [],
          ...before,
          ...seen,
          ...(before?.rates && { rates: { ...seen.rates, ...before.rates } }),
        })
      }
    })
}
