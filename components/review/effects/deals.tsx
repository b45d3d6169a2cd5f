import { Handshake, Landmark } from 'lucide-react'
import { NEVER } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import type { Parties } from '@/lib/chains/effects/kinds/deals'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { Quotation } from '../../ui/text'
import { Moment } from '../../ui/time'
import { EffectCard, Party, TokenContract } from './parts'

const commitmentTitles: Record<EffectOf<'commitment'>['role'], string> = {
  buyer: 'Commits to pay',
  seller: 'Commits to deliver for',
  neither: 'A deal between others',
}

export function Commitment(effect: EffectOf<'commitment'>) {
  const { role, item, amount, asset, validUntil, escrowRequired, arbitrator } = effect
  const value = <Priced {...{ amount, asset }} />
  return (
    <EffectCard icon={Handshake} title={commitmentTitles[role]} value={value}>
      <Fact label="For" wide>
        <Quotation label="What is sold" text={item} />
      </Fact>
      <Fact label="Delivery by">
        {validUntil >= NEVER ? 'No deadline' : <Moment at={validUntil} />}
      </Fact>
      <Fact label="Payment">
        {escrowRequired ? 'Held in escrow until delivery' : 'Straight to the seller, no refund'}
      </Fact>
      {escrowRequired && !arbitrator && (
        <Fact label="In a dispute" wide>
          No arbitrator. After 30 days the price is split, or returned if nothing was delivered.
        </Fact>
      )}
      {role !== 'buyer' && <Party label="Buyer" address={effect.buyer} />}
      {role !== 'seller' && <Party label="Seller" address={effect.to} />}
      {arbitrator && <Party label="Arbitrator, who decides a dispute" address={arbitrator} />}
      <TokenContract asset={asset} />
    </EffectCard>
  )
}

const stepTitles: Record<EffectOf<'escrow'>['step'], string> = {
  fund: 'Goes into escrow',
  pay: 'Goes to the seller now',
  deliver: 'Records a delivery for',
  release: 'Goes to the seller, for good',
  refund: 'Goes back to the buyer',
  dispute: 'Stays in escrow, in dispute',
  rule: 'Is divided by this ruling',
  timeOut: 'Is divided without a ruling',
  withdraw: 'The escrow pays a held share of',
  waive: 'Gives up its share of',
}

export function Escrow(effect: EffectOf<'escrow'>) {
  const { step, amount, asset, toSeller } = effect
  return (
    <EffectCard icon={Landmark} title={stepTitles[step]} value={<Priced {...{ amount, asset }} />}>
      {toSeller !== undefined && (
        <Fact label="The seller gets">
          <Priced amount={toSeller} asset={asset} />
        </Fact>
      )}
      {(step === 'fund' || step === 'pay') && (
        <Fact label="Budget">Charged when the commitment was signed</Fact>
      )}
      <AllParties {...effect} />
      <TokenContract asset={asset} />
    </EffectCard>
  )
}

function AllParties({ buyer, to, arbitrator }: Parties) {
  return (
    <>
      <Party label="Buyer" address={buyer} />
      <Party label="Seller" address={to} />
      {arbitrator && <Party label="Arbitrator" address={arbitrator} />}
    </>
  )
}
