import { z } from 'zod'
import { fields, paySchema, submitSchema, type Verdict } from '@/lib/api/provider/payments'
import { checkReadinessSchema, type Readiness } from '@/lib/api/provider/readiness'
import { callSchema } from '@/lib/api/provider/swaps'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { sentenceFor } from '@/lib/chains/effects/sentence'
import { findAsset, findEvmNetwork, networkFor } from '@/lib/chains/naming'
import { chainName } from '@/lib/chains/network'
import { OWNER } from '@/lib/core/agents/agent'
import type { Checked } from '@/lib/core/gate/check'
import { type NamedPayee, namesGiven } from '@/lib/core/ledger/named-payee'
import type { Finding } from '@/lib/core/policy/decision'
import { checkReadiness } from '@/lib/features/readiness/readiness'
import { findEarlier, fingerprintAsked } from '../duplicates'
import {
  type Invocation,
  type Method,
  type Methods,
  method,
  positional,
  siteOf,
  sole,
} from '../method'
import { outcomeOf } from '../receipt'
import { duplicateNotice } from '../repeats'
import { solanaReaders } from '../solana/readers'
import { readBatch } from './batches'
import { readSignPsbt } from './bitcoin'
import { readContractCall } from './calls'
import { readPayment, readSubmission, trialAsset } from './payment'
import { scopeOf } from './requests'
import { type Reading, signingReaders } from './signing'

type Uses = 'registry' | 'gate' | 'addresses'

const readers = new Map<string, Method<Uses, Reading | Promise<Reading>>>([
  ...Object.entries(signingReaders),
  ['wallet_sendCalls', readBatch],
  ['aesp_signPsbt', readSignPsbt],
  [
    'aesp_call',
    method(sole(callSchema), (invocation, [asked]) => readContractCall(invocation, asked)),
  ],
  ['aesp_pay', method(sole(paySchema), (invocation, [asked]) => readPayment(invocation, asked))],
  [
    'aesp_submit',
    method(sole(submitSchema), (invocation, [asked]) => readSubmission(invocation, asked)),
  ],
])

const requestSchema = z.object(
  {
    method: z.string('must be a string'),
    params: z.unknown().optional(),
    chain: fields.chain.nullish(),
  },
  'must be a request: { method, params }',
)

/** A finding as an agent is told it. The policies of the agents above it stay unnamed. */
export function findingFor({ rule, message, policyId, agentId, allowedSeconds }: Finding) {
  return {
    rule,
    message,
    ...(policyId !== undefined && agentId === undefined && { policyId }),
    ...(allowedSeconds !== undefined && { allowedSeconds }),
  }
}

export function verdictFor({ intent, decision }: Checked, payee?: NamedPayee) {
  const findings = decision.verdict === 'allow' ? [] : decision.findings.map(findingFor)
  return {
    decision: decision.verdict,
    summary: sentenceFor(intent.effects, namesGiven(payee)),
    ...(decision.verdict === 'allow' ? { policyId: decision.policyIds[0] } : findings[0]),
    findings,
  }
}

function readRequest(invocation: Invocation<Uses>, request: z.output<typeof requestSchema>) {
  const { method, params } = request
  const chain = request.chain ?? undefined
  const onSolana = solanaReaders.get(method)
  if (onSolana) return onSolana(invocation, params, { chain })
  const read = readers.get(method)
  if (!read) {
    const names = [...readers.keys(), ...solanaReaders.keys()]
    throw invalidParams('params[0].method', `must be one of ${names.join(', ')}.`)
  }
  const { chainId } = findEvmNetwork(
    invocation.wallet.registry,
    chain ?? siteOf(invocation).chainId,
  )
  return read({ ...invocation, chainId }, params)
}

/** Undefined unless `aesp_pay` would answer with an earlier payment. */
async function duplicateVerdict(
  invocation: Invocation<Uses | 'queue' | 'ledger'>,
  { site, ask }: Reading,
  params: unknown,
): Promise<Verdict | undefined> {
  const [{ again, reason }] = parse(sole(paySchema), params, 'params')
  const fingerprint = again === false && fingerprintAsked(site.accountId, ask, reason)
  const earlier =
    fingerprint && (await findEarlier(invocation.wallet, scopeOf(invocation), fingerprint, reason))
  if (!earlier) return undefined
  const finding = { rule: 'duplicate', message: duplicateNotice(earlier) }
  return { decision: 'deny', summary: outcomeOf(earlier).summary, ...finding, findings: [finding] }
}

export const checkMethods: Methods<
  Uses | 'queue' | 'ledger' | 'chainAt' | 'addressAt' | 'holdings'
> = {
  aesp_check: method(positional(requestSchema), async (invocation, [request]) => {
    const { gate, addresses } = invocation.wallet
    const { site, ask, payee } = await readRequest(invocation, request)
    if (request.method !== 'aesp_pay') return verdictFor(await gate.check(site, ask))
    return (
      (await duplicateVerdict(invocation, { site, ask }, request.params)) ??
      verdictFor(await gate.check(site, addresses.rehearse(site.accountId, ask)), payee)
    )
  }),

  aesp_checkReadiness: method(
    sole(checkReadinessSchema),
    async (invocation, [{ chain, asset: written }]): Promise<Readiness> => {
      const { wallet } = invocation
      const site = siteOf(invocation)
      if (site.accountId === OWNER)
        throw new WalletError('UNSUPPORTED_METHOD', 'This site has no agent to check.')
      const name = written ?? trialAsset(wallet, site, chain)
      const network = networkFor(wallet.registry, { chain, asset: name }, site.chainId)
      const hasNoUsdc = written === undefined && name === 'USDC' && !network.usdc
      const asset = await findAsset(wallet.registry, network, hasNoUsdc ? 'native' : name)
      const links = await checkReadiness(wallet, { site, network, asset })
      const ready = links.every(({ state }) => state === 'ok')
      return { ready, chain: chainName(network.chainId), asset: asset.id, links }
    },
  ),
}
