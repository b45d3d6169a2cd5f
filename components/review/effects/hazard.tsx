import { TriangleAlert } from 'lucide-react'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { EffectCard, Party } from './parts'

type Props = EffectOf<'hazard'>

const labels: Record<Props['act'], { title: string; subject: string; to?: string }> = {
  authority: { title: 'Changes who is in control', subject: 'Account', to: 'New authority' },
  assign: { title: 'Hands an account to a program', subject: 'Account', to: 'Program' },
  close: { title: 'Closes a token account', subject: 'Token account', to: 'Its SOL goes to' },
  burn: { title: 'Destroys tokens', subject: 'Token account' },
  nonce: { title: 'Never expires', subject: 'Nonce account' },
  program: { title: 'An instruction that Reins cannot read', subject: 'Program' },
  payee: { title: 'The payee is not certain', subject: 'Token account' },
  sighash: { title: 'Can be changed after signing', subject: 'Puts at risk coins of' },
  cosign: { title: 'Signs a transaction of others', subject: 'Signer' },
}

export function Hazard({ act, subject, to, loss, sighashes }: Props) {
  const label = labels[act]
  return (
    <EffectCard icon={TriangleAlert} title={label.title} value={loss && <Priced {...loss} />}>
      <Party label={label.subject} address={subject} />
      {to && label.to && <Party label={label.to} address={to} />}
      {sighashes && (
        <Fact label="Sighash" wide>
          {sighashes.join(', ')}
        </Fact>
      )}
    </EffectCard>
  )
}
