import type { Flow, FlowName } from '../flow'
import { deal, escrow } from './deal'
import { grant } from './grant'
import { bitcoin, solana } from './other-chains'
import { freeze, payTwice, relay, review, sign } from './payments'
import { phone } from './phone'
import { derived, sweep } from './privacy'
import { facilitator, x402 } from './purchases'
import { recall, revocation } from './recalls'
import { restore } from './restore'
import { swap } from './swap'

export const flows: Record<FlowName, Flow> = {
  ...{ pay: payTwice, sign, review, freeze, relay, facilitator, x402, derived, sweep },
  ...{ deal, escrow, recall, revocation, phone, grant, swap, restore, solana, bitcoin },
}
