import { z } from 'zod'
import { withoutQuery } from '@/lib/base/text/url'
import { webAddressSchema } from '@/lib/chains/network'
import type { Threshold } from '@/lib/core/passkey/enrolled'
import type { AlertsStatus } from '@/lib/features/alerts/alerts'
import type { WebhookStatus } from '@/lib/features/alerts/webhook'
import type { RelayStatus } from '@/lib/features/relay/relay'
import { amount, id, label, none } from './fields'

/** People type a host name alone. */
const siteSchema = z
  .string('must be a web address')
  .trim()
  .transform((text) => (text.includes('://') ? text : `https://${text}`))
  .pipe(webAddressSchema)
  .transform(withoutQuery)

const appUrl = siteSchema.refine(
  (url) => !/^[\d.]+$|^\[/.test(new URL(url).hostname),
  'must have a host name, since a passkey cannot belong to an IP address.',
)

/** `asset` is named as in a policy. */
const limits = z
  .array(z.strictObject({ asset: id, money: z.enum(['real', 'play']), amount }))
  .max(20)

export const phoneAdminCommands = {
  /** It is asked first whether it is an ntfy server. Nothing is sent until a phone or alerts are on. */
  'relay.set': z.strictObject({
    url: siteSchema.transform((url) => url.replace(/\/+$/, '')),
    token: z
      .string()
      .trim()
      .regex(/^[!-~]{1,200}$/, 'is not an access token. One looks like tk_ and 29 characters.')
      .optional(),
  }),
  'relay.forget': none,
  /** Lets agents go on, though the relay could not be asked whether a freeze waits there. */
  'relay.goOn': none,
  'phone.beginPairing': z.strictObject({ appUrl }),
  'phone.cancelPairing': none,
  /** `code` is the one that the owner compared. */
  'phone.pair': z.strictObject({ pairingId: id, code: id, label, limits }),
  'phone.setLimits': z.strictObject({ phoneId: id, limits }),
  'phone.revoke': z.strictObject({ phoneId: id }),
}

export type PairedPhone = {
  id: string
  label: string
  appUrl: string
  pairedAt: number
  heardAt?: number | undefined
  limits: (Threshold & { left: bigint })[]
}

export type PhonesView = {
  relay?: { url: string; hasToken: boolean; status: RelayStatus } | undefined
  /** Each is absent while it is off. */
  alerts?: AlertsStatus | undefined
  webhook?: WebhookStatus | undefined
  paired: PairedPhone[]
  /** `link` goes in the QR code. `candidate` comes once a phone has spoken. */
  pairing?:
    | {
        id: string
        link: string
        deadline: number
        candidate?: { label: string; code: string } | undefined
      }
    | undefined
}
