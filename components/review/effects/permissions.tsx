import { KeyRound, Undo2 } from 'lucide-react'
import { NEVER } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { outlivesDeadline } from '@/lib/chains/effects/permission'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { Foreign } from '../../ui/text'
import { Moment } from '../../ui/time'
import { EffectCard, Lasts, Party, TokenContract } from './parts'

function spenderLabel({ free, via, isRouter }: EffectOf<'allowance'>): string {
  if (isRouter) return 'Spender: Uniswap’s router'
  if (!free) return 'Spender'
  return `Spender: ${via ? `Reins’s ${via} contract` : 'Permit2'}`
}

export function Allowance(effect: EffectOf<'allowance'>) {
  const { amount, asset, unlimited, free, via, validUntil } = effect
  const endsAt = outlivesDeadline(effect.permission) ? undefined : validUntil
  const value = unlimited ? (
    <span className={free ? undefined : 'uncapped'}>
      Unlimited <Foreign text={asset.symbol} />
    </span>
  ) : (
    <Priced {...{ amount, asset }} />
  )
  const title = effect.mode === 'increase' ? 'Allowance grows by' : 'Allowance'
  return (
    <EffectCard icon={KeyRound} title={title} value={value}>
      <Party label={spenderLabel(effect)} address={effect.to} />
      <TokenContract asset={asset} />
      {unlimited && endsAt === undefined ? (
        <Fact label="Lasts">Until it is revoked</Fact>
      ) : (
        <Lasts until={endsAt} />
      )}
      {endsAt === undefined && validUntil !== undefined && validUntil < NEVER && (
        <Fact label="If submitted by">
          <Moment at={validUntil} />
        </Fact>
      )}
      {free && (
        <Fact label="Budget">
          {via ? 'Not charged a second time' : 'Charged when a permit draws on it'}
        </Fact>
      )}
    </EffectCard>
  )
}

export function NftApproval({ to, collection, tokenId }: EffectOf<'nft-approval'>) {
  const value =
    tokenId === undefined ? <span className="uncapped">Every NFT</span> : `NFT #${tokenId}`
  return (
    <EffectCard icon={KeyRound} title="Can be taken" value={value}>
      <Party label="By" address={to} />
      <Party label="Collection" address={collection} />
      <Fact label="Lasts">Until it is revoked</Fact>
    </EffectCard>
  )
}

export function Revoke({ to, subject, voids }: EffectOf<'revoke'>) {
  return (
    <EffectCard icon={Undo2} title="Permission ends" value={<Foreign text={subject} />}>
      <Party label={voids ? 'Contract' : 'Spender'} address={to} />
    </EffectCard>
  )
}
