/** No grant is handed out until a freeze could revoke it with no key and no gas. */
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { LiveGrant } from '../live'
import { coinOn } from './chain'
import { fundRevoker, revokerOf, signStandby } from './prepare'
import { type AccountOn, isDue, keyOf, type RevocationDeps, recordAt, update } from './record'
import { hasFundedRevoker, isUnasked, noteUnknown } from './unknown'

const overtaken = () =>
  new WalletError(
    'REVIEW_CHANGED',
    'This account’s grants were being revoked meanwhile, and that ends this one too. Ask again once that is mined.',
  )

export function createReadiness(deps: RevocationDeps) {
  const { ledger, tracker, chainAt } = deps
  const withLock = createKeyedMutex<string>()

  async function prepare(place: AccountOn, { entry, effect, grant }: LiveGrant): Promise<void> {
    const { hash } = effect.permission
    const record = () => recordAt(deps, place)
    if (isDue(record())) throw overtaken()
    if (record().standby?.madeFor === hash) return
    const revoker = { ...(await revokerOf(deps, place)), ...place }
    await tracker.catchUpAt(revoker)
    if ((await ledger.openAt('transaction', revoker, 1)).length > 0) throw overtaken()

    // Gas that is there before this wallet's first grant was put there for another's.
    if (isUnasked(deps, place))
      await noteUnknown(deps, place, (await hasFundedRevoker(deps, place)) ? grant.nonce : 'none')
    const { amount, fee } = effect.setup.reserve
    const funding = { key: `${entry.key} reserve`, reserve: amount, maxFee: fee }
    const standby = await signStandby(deps, revoker, await fundRevoker(deps, revoker, funding))
    if (!standby)
      throw new WalletError(
        'REVIEW_CHANGED',
        'The network fee has risen above what the review set aside for revoking. Ask again.',
      )
    if (standby.grantNonce !== grant.nonce) throw overtaken()
    await update(deps, place, (latest) => {
      if (isDue(latest)) throw overtaken()
      return { standby: { ...standby, madeFor: hash } }
    })
  }

  /** From the gas that the revoker still holds. A backup brings grants, and no standby. */
  async function renew(place: AccountOn): Promise<void> {
    if (recordAt(deps, place).standby) return
    const revoker = { ...(await revokerOf(deps, place)), ...place }
    if ((await ledger.openAt('transaction', revoker, 1)).length > 0) return
    const balance = await chainAt(revoker).balance(coinOn(deps, place))
    const standby = balance > 0n && (await signStandby(deps, revoker, balance))
    if (!standby) return
    await deps.derivedAddresses.watch(revoker)
    await update(deps, place, () => ({ standby }))
  }

  return {
    prepare: (place: AccountOn, live: LiveGrant) =>
      withLock(keyOf(place), () => prepare(place, live)),
    renew: (place: AccountOn) => withLock(keyOf(place), () => renew(place)),
  }
}
