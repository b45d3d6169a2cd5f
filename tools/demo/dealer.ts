/** An agent that deals with other owners' agents: the client library, and the server of `reins a2a`. */
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { serveA2a } from '@/bridge/a2a/server'
import { connect, type Deal } from '@/bridge/client'
import { bearerTokenFor } from '@/bridge/http/token'
import { openConnection } from '@/bridge/link/connection'
import type { Teardown } from '@/sandbox/teardown'
import type { Owner } from './owner'

const PATIENCE_SECONDS = 120

type Pairing = { name: string; owner: Owner; home: string; token: string }
type Order = { item: string; price: string; terms?: string[] }

export type Dealer = Awaited<ReturnType<typeof startDealer>>

export async function startDealer({ name, owner, home, token }: Pairing, teardown: Teardown) {
  const reins = await connect({ home, token, waitSeconds: PATIENCE_SECONDS })
  const connection = openConnection({ home, token })
  teardown.add(async () => [reins.close(), connection.close()])
  const server = await serveA2a({ connection, home, port: 0, token: bearerTokenFor(token, 'a2a') })
  teardown.add(server.close)
  const { address, deals, budget } = reins

  /** Waits until this side's own wallet says so. `stage` is of the commitment, if there is one. */
  async function sees(dealId: string, stage: string): Promise<Deal> {
    const stageOf = ({ commitment, state }: Deal) => commitment?.state ?? state
    const deal = await deals.until(dealId, (each) => stageOf(each) === stage)
    assert.equal(stageOf(deal), stage, `${name} has the deal as ${stageOf(deal)}, not ${stage}.`)
    return deal
  }

  /** A held offer becomes a deal a moment after the owner has agreed. */
  async function receives(dealId: string): Promise<void> {
    const deadline = Date.now() + PATIENCE_SECONDS * 1000
    while (!(await deals.list()).deals.some((deal) => deal.dealId === dealId)) {
      assert.ok(Date.now() < deadline, `The offer did not reach ${name}.`)
      await sleep(50)
    }
  }

  return { name, owner, address, url: server.url, link: server.link, deals, budget, sees, receives }
}

/** A first offer between strangers. Each owner is asked whether to trust the other, and agrees. */
export async function approach(buyer: Dealer, seller: Dealer, order: Order): Promise<string> {
  const [{ dealId }] = await Promise.all([
    buyer.deals.offer({ peer: seller.link, ...order }),
    buyer.owner.trust(seller.name),
  ])
  await seller.owner.trust(buyer.name)
  await seller.receives(dealId)
  return dealId
}
