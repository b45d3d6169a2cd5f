/** The ways into the pipeline. Nothing else in the wallet is handed the key worker's signing. */
import type { Effect, Intent } from '@/lib/chains/effects/effect'
import type { Network } from '@/lib/chains/network'
import type { Ask } from '@/lib/chains/request'
import type { KeyChannel } from '../keys/channel'
import type { SigningOperation } from '../keys/messages'
import type { Results } from '../review/queue'
import { wholeIntent } from '../review/review'
import type { Site } from '../sites/site'
import { createAnswers } from './answers'
import { createAttester } from './attest'
import { createRules } from './authority'
import { checkEach, checkRequest } from './check'
import { createDeny } from './denial'
import type { GateDeps } from './deps'
import { readEverything } from './everything'
import { shortfallOf } from './funding'
import { createIdempotency, type Tracked } from './idempotency'
import { type Actor, assertMayAct, assertMaySign } from './identify'
import { judged } from './judge'
import { createNonceLock } from './nonces'
import { createPipeline } from './pipeline'
import { readOrder } from './read'
import { createRefusalLog, type Logged } from './refusal-log'
import { repriceWhenStuck } from './reprice'
import { type Admission, type Request, senderOf } from './request'
import { createSigner } from './sign'
import { createSponsor } from './sponsor'

export type Gate = Awaited<ReturnType<typeof openGate>>

export async function openGate(deps: GateDeps, keys: KeyChannel<SigningOperation>) {
  const withNonceLock = createNonceLock()
  // A fee that the owner's account pays is a second request, made in the last step of the first.
  const sponsor = createSponsor(deps, sign)
  const signer = createSigner(deps, keys, withNonceLock, sponsor)
  const refusals = createRefusalLog(deps)
  const deny = createDeny(deps, refusals)
  const admit = createPipeline(deps, createRules(deps, deny, refusals), withNonceLock, signer)
  const requests = createIdempotency(deps, signer)

  function pass(request: Logged): Promise<Admission> {
    const sender = senderOf(request)
    // A caller whose request the policy forbids should hear that, not that it lacks the funds.
    async function denyIfForbidden(intent: Intent): Promise<void> {
      refusals.note(sender, { intent })
      const decision = await judged(deps, sender, intent)
      if (decision.verdict === 'deny') throw await deny(sender, intent, decision.findings)
    }
    const onUnprepared = request.authority.kind === 'policy' ? denyIfForbidden : undefined
    const everything = !sender.needsFunding && request.memo?.everything
    const read = () =>
      everything
        ? readEverything(deps, sender, everything)
        : readOrder(deps, sender, request.ask, onUnprepared)
    return refusals.recording(request, () => admit(sender, read, request.ask))
  }

  /** Resolves when the request is signed, however long the owner takes. */
  async function sign(request: Logged & { isNew?: boolean }): Promise<Results> {
    const admission = await requests.once(request, () => pass(request))
    return admission ? admission.results : requests.firstResults(request.key)
  }

  await signer.resume()
  repriceWhenStuck(deps, withNonceLock, signer, sponsor)

  return {
    sign,

    /**
     * Resolves with the request's record, once it is signed or waits for the owner. `draft` makes
     * the request, and is not called for a repeat.
     */
    async track(
      heading: Required<Pick<Request, 'key' | 'memo'>>,
      draft: () => Promise<Pick<Request, 'authority' | 'accountId' | 'ask'>>,
    ): Promise<Tracked> {
      const { key } = heading
      const admission = await requests.once(heading, async () => {
        const request = { ...heading, ...(await draft()) }
        // A transaction that the node turned away is signed all the same, and its caller must know.
        return pass(request).catch(async (error: unknown) => {
          if (!(await requests.holderOf(key))) throw error
        })
      })
      const found = await requests.find(key)
      if (!found) throw new Error('An admitted request left no record')
      return admission && !admission.review
        ? { ...found, result: (await admission.results)[0] }
        : found
    },

    /** The owner's own request. Resolves with the id of its review. */
    async propose(request: Request & { authority: { kind: 'owner' } }): Promise<string> {
      const { review } = await pass(request)
      if (!review) throw new Error('The owner’s request passed without a review')
      return review.id
    },

    /** Signs nothing. If the account lacks the funds for the request, this throws and leaves a row. */
    requireFunds: (request: Request) =>
      refusals.recording(request, async () => {
        const sender = senderOf(request)
        assertMaySign(deps, sender)
        const order = await readOrder(deps, sender, request.ask)
        refusals.note(sender, { intent: wholeIntent(order.steps) })
        const shortfall = await shortfallOf(deps, order)
        if (shortfall) throw shortfall
      }),

    ...createAnswers(deps, admit),
    ...createAttester(deps, keys),
    check: (site: Site, ask: Ask) => checkRequest(deps, site, ask),
    checkEach: (site: Site, on: Network, effects: Effect[]) => checkEach(deps, site, on, effects),
    assertMayAct: (actor: Actor) => assertMayAct(deps, actor),
    /** For what must be done for a caller's request before it can be put to the gate. */
    recordingRefusal: refusals.recording,
    onRefusal: refusals.onRefusal,
    find: requests.find,
    holderOf: requests.holderOf,
    knows: requests.knows,
    isRunning: requests.isRunning,
    signAgain: signer.signAgain,
    funding: signer.funding,
  }
}
