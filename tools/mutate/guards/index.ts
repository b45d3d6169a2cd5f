import { confirmationGuards } from './confirmations'
import { dollarGuards } from './dollars'
import { fetchGuards } from './fetches'
import { gateGuards } from './gate'
import { grantGuards } from './grants'
import { ledgerGuards } from './ledger'
import { payeeGuards } from './payees'
import { phoneGuards } from './phone'
import { policyGuards } from './policy'
import { priceGuards } from './prices'
import { remoteGuards } from './remote'
import { reviewGuards } from './review'
import { revocationGuards } from './revocations'
import { sellerGuards } from './sellers'
import { signingGuards } from './signing'
import { sponsorGuards } from './sponsor'
import { swapRuleGuards } from './swap-rule'
import { swapToolGuards } from './swap-tools'
import { tempoGuards } from './tempo'
import { transferGuards } from './transfers'
import { uniswapGuards } from './uniswap'
import { upgradeGuards } from './upgrade'
import { wideningGuards } from './widening'

export const guards = [
  ...gateGuards,
  ...signingGuards,
  ...sponsorGuards,
  ...priceGuards,
  ...swapRuleGuards,
  ...swapToolGuards,
  ...tempoGuards,
  ...transferGuards,
  ...upgradeGuards,
  ...uniswapGuards,
  ...reviewGuards,
  ...phoneGuards,
  ...confirmationGuards,
  ...policyGuards,
  ...dollarGuards,
  ...wideningGuards,
  ...ledgerGuards,
  ...grantGuards,
  ...payeeGuards,
  ...fetchGuards,
  ...sellerGuards,
  ...remoteGuards,
  ...revocationGuards,
]
