import { z } from 'zod'
import { parseBoundedJson } from '@/lib/api/provider/json'
import { parse } from '@/lib/base/errors/parse'
import { hasReason, WalletError } from '@/lib/base/errors/wallet-error'
import { inline } from '@/lib/base/text/visible'
import type { Wallet } from '@/lib/wallet'
import type { Admission } from './admission'
import type { Invocation, Methods } from './method'
import { accountMethods } from './methods/accounts'
import { aespMethods } from './methods/aesp'
import { allowanceMethods } from './methods/allowances'
import { batchMethods } from './methods/batches'
import { bazaarMethods } from './methods/bazaar'
import { bitcoinMethods } from './methods/bitcoin'
import { booksMethods } from './methods/books'
import { callMethods } from './methods/calls'
import { cardMethods } from './methods/card'
import { chainMethods } from './methods/chains'
import { checkMethods } from './methods/check'
import { commitmentMethods } from './methods/commitments'
import { dealMethods } from './methods/deals'
import { grantMethods } from './methods/grants'
import { identityMethods } from './methods/identity'
import { negotiationMethods } from './methods/negotiation'
import { pairingMethods } from './methods/pairing'
import { privacyMethods } from './methods/privacy'
import { proposalMethods } from './methods/proposals'
import { readMethods } from './methods/reads'
import { requestMethods } from './methods/requests'
import { sellerMethods } from './methods/sellers'
import { signingMethods } from './methods/signing'
import { solanaMethods } from './methods/solana'
import { statusMethods } from './methods/status'
import { swapMethods } from './methods/swaps'
import { treeMethods } from './methods/tree'
import { vaultMethods } from './methods/vaults'

const methods = new Map(
  [
    accountMethods,
    aespMethods,
    allowanceMethods,
    vaultMethods,
    batchMethods,
    bazaarMethods,
    bitcoinMethods,
    booksMethods,
    callMethods,
    cardMethods,
    chainMethods,
    checkMethods,
    commitmentMethods,
    dealMethods,
    grantMethods,
    negotiationMethods,
    treeMethods,
    identityMethods,
    proposalMethods,
    pairingMethods,
    privacyMethods,
    readMethods,
    requestMethods,
    sellerMethods,
    signingMethods,
    solanaMethods,
    statusMethods,
    swapMethods,
  ].flatMap((group: Methods<keyof Wallet>) => Object.entries(group)),
)

const bodySchema = z.object(
  { method: z.string('must be a string'), params: z.unknown().optional() },
  'must be { method, params }',
)

/** Our own provider and library write the method first. */
const leadingMethod = /^\{"method":"(\w{1,60})"/

/** Answers one request, given as JSON text. */
export async function dispatch(
  admission: Admission,
  invocation: Omit<Invocation<keyof Wallet>, 'method'>,
  body: string,
): Promise<unknown> {
  const { caller, wallet } = invocation
  // This only refuses sooner, with the rest unread. The method that counts is the parsed one.
  const [, named = ''] = leadingMethod.exec(body) ?? []
  if (methods.has(named)) admission.assertMayCall(caller, named)
  admission.admitText(caller, body)
  const { method, params } = parse(bodySchema, parseBoundedJson(body, 'request'))
  const handle = methods.get(method)
  if (!handle)
    throw new WalletError('UNSUPPORTED_METHOD', `Reins does not support ${inline(method, 60)}.`)
  admission.admitMethod(caller, method)
  try {
    return (await handle({ ...invocation, method }, params)) ?? null
  } catch (error) {
    // A locked wallet turns many requests away before they reach the gate.
    const accountId = wallet.sites.find(caller)?.accountId
    if (accountId && hasReason(error, 'WALLET_LOCKED'))
      wallet.alerts.noteRefusal({ accountId, error })
    throw error
  }
}
