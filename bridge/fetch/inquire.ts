/** What the wallet is asked about an offer before one is picked. None of it signs or reserves anything. */
import { balanceSchema, type Verdict, verdictSchema } from '@/lib/api/provider/payments'
import type { Terms } from './protocol'
import { schemeFor } from './schemes'
import type { Ask, Payer, Wallet } from './schemes/scheme'

/** A signature is charged for as long as it can be used, so a server cannot make that long. */
const LONGEST_VALIDITY_SECONDS = 1800
/** Cut shorter than this, a signature might run out before it settles. */
const SHORTEST_VALIDITY_SECONDS = 10
/** A cut deadline stays this far inside the limit, since the wallet judges it by its own clock. */
const SLACK_SECONDS = 5

export type Inquiry = Awaited<ReturnType<typeof inquire>>

/** Asks for the balance and the verdict at once. Either may have failed, which counts when it is awaited. */
export async function inquire(wallet: Wallet, terms: Terms, account: string) {
  const longest = await draftFor(wallet, terms, { account })
  const [holding, fit] = [holdingOf(wallet, terms), fitToPolicy(wallet, terms, account, longest)]
  const answers = await Promise.allSettled([holding, fit])
  return { holding, fit, isWhole: answers.every(({ status }) => status === 'fulfilled') }
}

/** An unsigned payment that lasts for `seconds`, or else as long as the server asks. */
export async function draftFor(wallet: Wallet, terms: Terms, payer: Payer, seconds?: number) {
  const validSeconds =
    seconds ?? Math.min(Math.ceil(terms.maxTimeoutSeconds), LONGEST_VALIDITY_SECONDS)
  const draft = await schemeFor(terms).draft(
    { ...terms, maxTimeoutSeconds: validSeconds },
    payer,
    wallet,
  )
  return { draft, validSeconds }
}

/**
 * The time that a server states is the most it may need, and a shorter signature settles as well.
 * So the deadline is cut, a step at a time, to each limit that a policy holds against it.
 */
async function fitToPolicy(
  wallet: Wallet,
  terms: Terms,
  account: string,
  { draft, validSeconds }: Awaited<ReturnType<typeof draftFor>>,
): Promise<{ verdict: Verdict; validSeconds: number }> {
  const verdict = await verdictOn(wallet, draft.ask, terms)
  const limits = verdict.findings
    .flatMap(({ allowedSeconds }) => (allowedSeconds ? allowedSeconds - SLACK_SECONDS : []))
    .filter((seconds) => seconds >= SHORTEST_VALIDITY_SECONDS && seconds < validSeconds)
  if (limits.length === 0) return { verdict, validSeconds }
  const shorter = await draftFor(wallet, terms, { account }, Math.max(...limits))
  return fitToPolicy(wallet, terms, account, shorter)
}

export async function verdictOn(wallet: Wallet, ask: Ask, { network: chain }: Terms) {
  const params = [{ ...ask, chain }]
  const verdict = await wallet.request('aesp_check', [{ method: 'aesp_submit', params }])
  return verdictSchema.parse(verdict)
}

export async function holdingOf(wallet: Wallet, { network, asset }: Terms) {
  const answer = await wallet.request('aesp_getBalance', [{ chain: network, asset }])
  const [holding] = balanceSchema.parse(answer).balances
  if (!holding) throw new Error('the wallet does not know its token')
  return holding
}
