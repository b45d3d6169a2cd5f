import { ArrowDownLeft, KeyRound, Landmark, Repeat } from 'lucide-react'
import { everyPeriod } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { Amount } from '../../ui/text'
import { EffectCard, Lasts, Party, TokenContract } from './parts'

export function PayeeAllowance({ amount, asset, to, period, endsAt }: EffectOf<'payee-allowance'>) {
  return (
    <EffectCard
      icon={period ? Repeat : KeyRound}
      title={period ? `Can be drawn ${everyPeriod(period)}` : 'Can be drawn in all'}
      value={<Priced {...{ amount, asset }} />}
    >
      <Party label="Payee" address={to} />
      <TokenContract asset={asset} />
      {period && !endsAt ? (
        <Fact label="Lasts">Until it is revoked</Fact>
      ) : (
        <Lasts until={endsAt} />
      )}
      {period && <Fact label="Budget">Counts in each period</Fact>}
    </EffectCard>
  )
}

export function Draw({ amount, asset, payer }: EffectOf<'draw'>) {
  return (
    <EffectCard
      icon={ArrowDownLeft}
      title="Drawn from an allowance"
      value={<Priced {...{ amount, asset }} />}
    >
      <Party label="From" address={payer} />
      <TokenContract asset={asset} />
    </EffectCard>
  )
}

export function VaultMove(effect: EffectOf<'deposit' | 'redeem'>) {
  const { kind, amount, asset, shares, vault, receiver } = effect
  const value = (
    <>
      {shares && 'About '}
      <Priced {...{ amount, asset }} />
    </>
  )
  const label = kind === 'deposit' ? 'Shares go to' : 'Paid to'
  return (
    <EffectCard
      icon={Landmark}
      title={kind === 'deposit' ? 'Goes into a vault' : 'Comes out of a vault'}
      value={value}
    >
      <Party label="Vault" address={vault} />
      {shares && (
        <Fact label="Shares">
          <Amount {...shares} />
        </Fact>
      )}
      {receiver ? (
        <Party label={label} address={receiver} />
      ) : (
        <Fact label={label}>This account</Fact>
      )}
      <TokenContract asset={asset} />
      {kind === 'deposit' && effect.prepaid && (
        <Fact label="Budget">Charged once, with its approval</Fact>
      )}
    </EffectCard>
  )
}
