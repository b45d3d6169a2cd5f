import { ArrowUpRight, Fuel, Image, Signature } from 'lucide-react'
import { formatDuration, SECOND } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { count } from '../../ui/text'
import { EffectCard, Lasts, Party, TokenContract } from './parts'

type TransferProps = EffectOf<'transfer'> & { isSignOnly: boolean }

export function Transfer({ amount, asset, to, withheld, isSignOnly }: TransferProps) {
  const title = isSignOnly ? 'Leaves when sent' : 'Leaves now'
  return (
    <EffectCard icon={ArrowUpRight} title={title} value={<Priced {...{ amount, asset }} />}>
      <Party label="To" address={to} />
      <TokenContract asset={asset} />
      {withheld !== undefined && (
        <Fact label="Issuer keeps">
          Up to <Priced amount={withheld} asset={asset} />
        </Fact>
      )}
    </EffectCard>
  )
}

type AuthorizationProps = EffectOf<'authorization'> & { validFor?: number | undefined }

export function Authorization({ amount, asset, to, validUntil, validFor }: AuthorizationProps) {
  return (
    <EffectCard
      icon={Signature}
      title="Can be taken once"
      value={<Priced {...{ amount, asset }} />}
    >
      <Party label="To" address={to} />
      <TokenContract asset={asset} />
      {validFor ? (
        <Fact label="Lasts">{formatDuration(validFor * SECOND)} from your approval</Fact>
      ) : (
        <Lasts until={validUntil} />
      )}
    </EffectCard>
  )
}

export function Relay({ amount, asset, from, to }: EffectOf<'relay'>) {
  return (
    <EffectCard icon={Fuel} title="Only the fee is paid" value={<Priced {...{ amount, asset }} />}>
      <Party label="Signed and paid by" address={from} />
      <Party label="To" address={to} />
      <TokenContract asset={asset} />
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
