/** Two of the owner's agents agree on a price, and settle it through the escrow. */
import { type DealReport, dealSchema } from '@/lib/api/provider/deals'
import { HOUR } from '@/lib/base/time/duration'
import { inWhole } from '@/tools/soak/assets'
import type { Caller } from '@/tools/soak/callers'
import { ofDeal } from '@/tools/soak/claims'
import type { Agent } from '@/tools/soak/evidence'
import { addAgent, ask, payee, place, programOf } from '../cast'
import { flow } from '../flow'
import type { World } from '../world'

const stateOf = (shown: DealReport) => shown.commitment?.state ?? shown.state

const arbitrator = payee(1)

type Parties = { buying: Agent; selling: Agent }

const addParties = async (world: World) => ({
  buying: await addAgent(world),
  selling: await addAgent(world),
})

function sidesOf(world: World, { buying, selling }: Parties) {
  const { until, witness } = world
  const [buyer, seller] = [programOf(world, buying), programOf(world, selling)]

  async function askForDeal(side: Caller, method: string, fields: object) {
    const pays = side === buyer && method === 'aesp_commit'
    const shown = dealSchema.parse(await ask(side, method, fields, pays ? arbitrator : undefined))
    witness('caller', stateOf(shown), ofDeal(arbitrator, shown))
    return shown
  }

  /** Each of these repeats what is safe to repeat, until a side shows `state`. */
  function within(dealId: string) {
    const look = (side: Caller) => askForDeal(side, 'aesp_getDeal', { dealId })

    const step = (side: Caller, method: string, state: string, fields = {}) =>
      until(`"${state}"`, async () => {
        const shown = await askForDeal(side, method, { dealId, ...fields }).catch(() => look(side))
        return stateOf(shown) === state && shown
      })

    const carry = (from: Caller, peer: Caller, state: string) =>
      until(`"${state}" on the other side`, async () => {
        for (const parcel of (await look(from)).outbox ?? []) {
          await ask(peer, 'aesp_receive', parcel)
          await ask(from, 'aesp_acknowledge', { dealId, messageIds: [parcel.envelope.messageId] })
        }
        return stateOf(await look(peer)) === state
      })

    return { step, carry }
  }

  return { buyer, seller, askForDeal, within }
}

async function agree(world: World, parties: Parties): Promise<string> {
  const { until, log } = world
  const { buyer, seller, askForDeal, within } = sidesOf(world, parties)
  const validUntil = Date.now() + 6 * HOUR
  const { amount } = place(world, parties.buying, { payee: arbitrator, validUntil })
  const to = await until('an introduction', () => ask(seller, 'aesp_introduce'))
  const terms = { to, item: 'Beans', price: inWhole('USDC', amount), idempotencyKey: 'offer' }
  const { dealId } = await until('an offer', () => askForDeal(buyer, 'aesp_offer', terms))
  const { step, carry } = within(dealId)
  await carry(buyer, seller, 'offer_received')
  await step(seller, 'aesp_accept', 'accepted', { idempotencyKey: 'acceptance' })
  await carry(seller, buyer, 'accepted')
  const deliveryDeadline = new Date(validUntil).toISOString()
  const signed = await step(buyer, 'aesp_commit', 'buyer_signed', {
    arbitrator,
    deliveryDeadline,
  })
  const id = signed.commitment?.digest ?? ''
  log.sightings.push({ payee: arbitrator, id, slot: id, at: Date.now() })
  await carry(buyer, seller, 'buyer_signed')
  await step(seller, 'aesp_commit', 'fully_signed')
  await carry(seller, buyer, 'fully_signed')
  return dealId
}

/** From the offer to both signatures. */
export const deal = flow({
  money: 'play',
  prepare: addParties,
  play: async (world, parties) => void (await agree(world, parties)),
})

/** From there to the seller's payment. */
export const escrow = flow({
  money: 'play',
  async prepare(world) {
    const parties = await addParties(world)
    return { ...parties, dealId: await agree(world, parties) }
  },
  async play(world, { dealId, ...parties }) {
    const { buyer, seller, within } = sidesOf(world, parties)
    const { step, carry } = within(dealId)
    await step(buyer, 'aesp_fund', 'escrowed')
    await step(seller, 'aesp_deliver', 'delivered', { proof: 'A sack of beans' })
    await carry(seller, buyer, 'delivered')
    await step(buyer, 'aesp_release', 'completed')
    await carry(buyer, seller, 'completed')
  },
})
