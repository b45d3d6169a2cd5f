import type { ParsedInput } from '@/lib/api/owner/commands'
import type { phoneAdminCommands } from '@/lib/api/owner/commands/phones'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { Threshold } from '@/lib/core/passkey/enrolled'
import { checkServer } from '@/lib/features/relay/ntfy'
import type { WalletWith } from '@/lib/wallet'
import type { HandlersOf } from '../handler'
import { readThreshold } from '../read-threshold'

type Uses = 'journal' | 'registry' | 'relay' | 'phones'

const isSameAsset = (a: Threshold, b: Threshold) => a.asset === b.asset && a.money === b.money

function readLimits(wallet: WalletWith<Uses>, typed: ParsedInput<'phone.pair'>['limits']) {
  const limits = typed.map(({ asset, money, amount }, index) =>
    readThreshold(wallet, asset, money, amount, `limits[${index}].`),
  )
  const twice = limits.find((limit) => limits.find((each) => isSameAsset(each, limit)) !== limit)
  if (twice) throw invalidParams('limits', `name ${twice.symbol} twice.`)
  return limits
}

export const phoneHandlers: HandlersOf<typeof phoneAdminCommands, Uses> = {
  async 'relay.set'({ wallet: { relay }, confirm }, server) {
    // A phone knows one relay. Moving would cut it off, its freeze included, without a word.
    const assertMayMove = () => {
      if (relay.isInUse() && relay.server()?.url !== server.url)
        throw invalidParams('url', 'cannot change while a phone is paired or alerts are on.')
    }
    assertMayMove()
    await confirm('review')
    await checkServer(server)
    assertMayMove()
    await relay.setServer(server)
  },

  async 'relay.forget'({ wallet: { relay } }) {
    if (relay.isInUse())
      throw new WalletError(
        'INVALID_PARAMS',
        'The relay is in use. Revoke its phones and turn off alerts first.',
      )
    await relay.setServer(undefined)
  },

  async 'relay.goOn'({ wallet, confirm }) {
    await confirm('review')
    wallet.relay.goOn()
  },

  async 'phone.beginPairing'({ wallet: { phones }, confirm }, { appUrl }) {
    phones.assertRoomFor({ label: '' })
    await confirm('review')
    await phones.pairing.begin(appUrl)
  },

  'phone.cancelPairing': ({ wallet }) => wallet.phones.pairing.cancel(),

  async 'phone.pair'({ wallet, confirm }, { pairingId, code, label, limits: typed }) {
    const { phones } = wallet
    const candidate = () => ({ ...phones.pairing.candidate(pairingId, code), label })
    const limits = readLimits(wallet, typed)
    phones.assertRoomFor(candidate())
    await confirm('biometric')
    await phones.add(candidate(), limits)
  },

  async 'phone.setLimits'({ wallet, confirm }, { phoneId, limits: typed }) {
    const { phones, journal } = wallet
    const [before, limits] = [phones.get(phoneId).limits, readLimits(wallet, typed)]
    const isWithin = (limit: Threshold) =>
      before.some((each) => isSameAsset(each, limit) && each.amount >= limit.amount)
    if (!limits.every(isWithin)) await confirm('biometric')
    await journal.commit(() =>
      phones.change(phoneId, (phone) => {
        if (phone.limits === before) return { limits }
        throw new WalletError('REVIEW_CHANGED', 'These limits changed meanwhile. Try again.')
      }),
    )
  },

  'phone.revoke': ({ wallet }, { phoneId }) => wallet.phones.revoke(phoneId),
}
