import { WalletError } from '@/lib/errors/wallet-error'
import { parseStrictJson } from '@/lib/text/strict-json'
import { MAX_CERTIFICATE_FILE_BYTES } from './certificate'

/** The JSON in a certificate as it was pasted or saved. Spacing and order are not signed. */
export function parseCertificateFile(text: string): unknown {
  if (text.length > MAX_CERTIFICATE_FILE_BYTES)
    throw new WalletError('TOO_LARGE', 'A certificate may be at most 250 kB.')
  return parseStrictJson(text.trim())
}
