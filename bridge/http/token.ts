import { createHmac } from 'node:crypto'

/**
 * The bearer token of one kind of HTTP server. It stays the same from run to run and ends with the
 * pairing, yet whoever learns it cannot work out the pairing's own token.
 */
export function bearerTokenFor(pairingToken: string, service: string): string {
  return createHmac('sha256', pairingToken).update(`reins http ${service}`).digest('base64url')
}
