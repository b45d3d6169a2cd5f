import type { Effect } from '@/lib/chains/effects/effect'
import { Draw, PayeeAllowance, VaultMove } from './allowances'
import { Commitment, Escrow } from './deals'
import { Grant, Redemption } from './grants'
import { Hazard } from './hazard'
import { AnyChain, Call, Deploy, TypedData } from './opaque'
import { Authorization, NftTransfer, Relay, Transfer } from './payments'
import { Allowance, NftApproval, Revoke } from './permissions'
import { Message, SignIn } from './statements'
import { Swap } from './swap'
import { Upgrade } from './upgrade'

type Props = { effect: Effect; validFor?: number | undefined; isSignOnly: boolean }

/** The return type makes a kind of effect without a view a compile error. */
export function EffectView({ effect, validFor, isSignOnly }: Props): React.JSX.Element {
  switch (effect.kind) {
    case 'transfer':
      return <Transfer {...effect} isSignOnly={isSignOnly} />
    case 'authorization':
      return <Authorization {...effect} validFor={validFor} />
    case 'relay':
      return <Relay {...effect} />
    case 'commitment':
      return <Commitment {...effect} />
    case 'escrow':
      return <Escrow {...effect} />
    case 'nft-transfer':
      return <NftTransfer {...effect} />
    case 'allowance':
      return <Allowance {...effect} />
    case 'payee-allowance':
      return <PayeeAllowance {...effect} />
    case 'grant':
      return <Grant {...effect} />
    case 'redemption':
      return <Redemption {...effect} />
    case 'upgrade':
      return <Upgrade {...effect} />
    case 'draw':
      return <Draw {...effect} />
    case 'deposit':
    case 'redeem':
      return <VaultMove {...effect} />
    case 'swap':
      return <Swap {...effect} />
    case 'nft-approval':
      return <NftApproval {...effect} />
    case 'revoke':
      return <Revoke {...effect} />
    case 'sign-in':
      return <SignIn {...effect} />
    case 'message':
      return <Message {...effect} />
    case 'call':
      return <Call {...effect} />
    case 'hazard':
      return <Hazard {...effect} />
    case 'deploy':
      return <Deploy {...effect} />
    case 'typed-data':
      return <TypedData {...effect} />
    case 'any-chain':
      return <AnyChain />
  }
}
