import { ArrowUpRight, Link2 } from 'lucide-react'
import { DAY, everyPeriod } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { scheduleOf } from '@/lib/chains/effects/kinds/grants'
import { timesWithin } from '@/lib/chains/effects/schedule'
import { Priced } from '../../ui/dollars'
import { FeeAmount } from '../../ui/fee'
import { Fact } from '../../ui/layout'
import { Moment } from '../../ui/time'
import { EffectCard, Lasts, Party, TokenContract } from './parts'

export function Grant(effect: EffectOf<'grant'>) {
  const { asset, amount, period, to, payees, redeemers, startsAt, validUntil, setup } = effect
  const times = (count: bigint) => <Priced amount={amount * count} asset={asset} />
  const [inDay = 1n, inAll = 1n] = [DAY, validUntil - startsAt].map((span) =>
    timesWithin(scheduleOf(effect), span),
  )
  return (
    <EffectCard
      icon={Link2}
      title="The chain enforces"
      value={
        <>
          {times(1n)} {period ? everyPeriod(period) : 'in all'}
        </>
      }
    >
      {period && (
        <Fact label="Worst case in 24 hours" wide={inDay > 1n}>
          <strong>{times(inDay)}</strong>
          {inDay > 1n && `, since periods are fixed and 24 hours can reach into ${inDay} of them`}
        </Fact>
      )}
      {period && <Fact label="In all, at most">{times(inAll)}</Fact>}
      <Fact label="Starts">
        <Moment at={startsAt} />
      </Fact>
      <Lasts until={validUntil} />
      {payees.length === 0 && <Fact label="Can pay">Any address</Fact>}
      {payees.map((payee) => (
        <Party key={payee} label={payees.length > 1 ? 'Can pay' : 'Can pay only'} address={payee} />
      ))}
      <Party label="Given to" address={to} />
      {redeemers.map(
        (redeemer) =>
          redeemer !== to && <Party key={redeemer} label="Can be used by" address={redeemer} />,
      )}
      <TokenContract asset={asset} />
      <Fact label="Budget">Its worst case is reserved</Fact>
      {setup.upgrades && (
        <Fact label="Account" wide>
          Upgraded to MetaMask’s delegator (EIP-7702). Its address and key stay.
        </Fact>
      )}
      <Fact label="Highest cost to set up">
        <FeeAmount asset={setup.fee.asset} amount={setup.fee.amount + setup.reserve.fee} />
      </Fact>
      <Fact label="Set aside for a freeze to revoke it">
        <FeeAmount asset={setup.reserve.asset} amount={setup.reserve.amount} />
      </Fact>
    </EffectCard>
  )
}

export function Redemption({ amount, asset, to, redeemer }: EffectOf<'redemption'>) {
  return (
    <EffectCard
      icon={ArrowUpRight}
      title="Paid under a grant"
      value={<Priced {...{ amount, asset }} />}
    >
      {to && <Party label="To" address={to} />}
      <Party label="Sent by" address={redeemer} />
      <TokenContract asset={asset} />
    </EffectCard>
  )
}
