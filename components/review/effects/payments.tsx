import { ArrowUpRight, Image, Signature } from 'lucide-react'
import type { EffectOf } from '@/lib/intent/effect'
import { Fact } from '../../ui/layout'
import { Amount, count } from '../../ui/text'
import { EffectCard, Lasts, Party, TokenContract } from './parts'

export function Transfer({ amount, asset, to }: EffectOf<'transfer'>) {
  return (
    <EffectCard icon={ArrowUpRight} title="Leaves now" value={<Amount {...{ amount, asset }} />}>
      <Party label="To" address={to} />
      <TokenContract asset={asset} />
    </EffectCard>
  )
}

export function Authorization({ amount, asset, to, validUntil }: EffectOf<'authorization'>) {
  return (
    <EffectCard
      icon={Signature}
      title="Can be taken once"
      value={<Amount {...{ amount, asset }} />}
    >
      <Party label="To" address={to} />
      <TokenContract asset={asset} />
      <Lasts until={validUntil} />
    </EffectCard>
  )
}

export function NftTransfer({ tokenIds, collection, to }: EffectOf<'nft-transfer'>) {
  return (
    <EffectCard icon={Image} title="Leaves now" value={count(tokenIds.length, 'NFT')}>
      <Party label="To" address={to} />
      <Party label="Collection" address={collection} />
      <Fact label="Items">{tokenIds.map((id) => `#${id}`).join(', ')}</Fact>
    </EffectCard>
  )
}
