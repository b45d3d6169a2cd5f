import { type Ask, isTransaction } from '@/lib/chains/request'
import type { Pocket } from '@/lib/keys/pocket'
import type { Results } from '@/lib/review/queue'
import { denial } from './explain'
import { assertMaySign, type Parts, type Sender } from './order'
import { readOrder } from './read'
import type { Reserver } from './reserve'
import type { Signer } from './sign'

/** A move between an agent's account and one of its pockets. Only the fee caps and a freeze bind it. */
export function createMover(parts: Parts, { inTurn, reserve }: Reserver, { finish }: Signer) {
  return async function move(
    from: Pick<Sender, 'key' | 'accountId' | 'charged'> & { movesWith: Pocket },
    ask: Ask,
  ): Promise<Results> {
    const sender = { ...from, site: undefined, chainId: ask.chainId, pocket: ask.pocket }
    assertMaySign(parts, sender)
    return inTurn(sender, isTransaction(ask), async () => {
      const order = await readOrder(parts, sender, ask, async () => {})
      const { decision, entries } = await reserve(order, ({ verdict }) =>
        verdict === 'allow' ? { approvedBy: from.charged ? 'policy' : 'owner' } : undefined,
      )
      if (!entries) throw denial(decision.verdict === 'allow' ? [] : decision.findings)
      return finish(order.key, entries)
    })
  }
}
