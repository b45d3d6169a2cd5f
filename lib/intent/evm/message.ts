import { type Hex, hexToBytes } from 'viem'
import { sameAddress } from '@/lib/asset/address'
import { type Effect, MAX_SIGN_IN_LENGTH } from '../effect'
import type { DecodeContext } from './context'

// EIP-4361, anchored at both ends so that no other text can ride along.
const signIn = new RegExp(
  [
    String.raw`^(?:(?<scheme>[a-z][a-z0-9+.-]*)://)?(?<domain>\S+) wants you to sign in with your Ethereum account:`,
    String.raw`\n(?<address>0x[0-9a-fA-F]{40})\n\n(?:(?<statement>.+)\n\n|\n)?`,
    String.raw`URI: (?<uri>\S+)\nVersion: 1\nChain ID: \d+\nNonce: [A-Za-z0-9]{8,}\nIssued At: \S+`,
    String.raw`(?:\nExpiration Time: \S+)?(?:\nNot Before: \S+)?(?:\nRequest ID: \S*)?`,
    String.raw`(?:\nResources:(?<resources>(?:\n- \S+)*))?$`,
  ].join(''),
)

export function decodeMessage(message: Hex, { account, origin }: DecodeContext): Effect {
  const text = asText(message)
  if (text === undefined) return { kind: 'message', text: message, binary: true }
  const fields = text.length <= MAX_SIGN_IN_LENGTH ? signIn.exec(text)?.groups : undefined
  const { scheme, domain, address = '', statement, uri = '', resources = '' } = fields ?? {}
  if (!domain || !origin) return { kind: 'message', text, binary: false }

  const site = new URL(origin)
  const isOwnSite =
    domain.toLowerCase() === site.host && (!scheme || `${scheme}:` === site.protocol)
  if (!isOwnSite) return { kind: 'message', text, binary: false, signInFor: domain }
  // A ReCap (ERC-5573), or a URI that is someone else's, hands over more than a session.
  const isOnlySignIn =
    URL.canParse(uri) && new URL(uri).host === site.host && !/urn:recap:/i.test(resources)
  return isOnlySignIn && sameAddress(address, account)
    ? { kind: 'sign-in', domain, ...(statement && { statement }) }
    : { kind: 'message', text, binary: false }
}

function asText(message: Hex): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(hexToBytes(message))
  } catch {
    return undefined
  }
}
