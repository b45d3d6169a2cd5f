/** Whether a signature on an offer's terms could settle. One that cannot only ties up budget. */
import { findDefaultAsset } from '@x402/evm'
import {
  type Address,
  decodeFunctionResult,
  domainSeparator,
  encodeFunctionData,
  getAddress,
  type Hex,
  parseAbi,
  zeroAddress,
  zeroHash,
} from 'viem'
import { z } from 'zod'
import { sameAddress } from '@/lib/base/asset/address'
import { inline } from '@/lib/base/text/visible'
import { builtInNetworks } from '@/lib/chains/built-in'
import { ReinsError } from '../../error'
import { digest } from '../notes'
import type { Terms } from '../protocol'
import { sharedNotes } from '../shared-notes'
import type { Means, Wallet } from './scheme'

/** The official facilitator refuses a signature that has less than this left. */
const FACILITATOR_MARGIN_SECONDS = 6
const EXECUTION_REVERTED = 3
const USUAL_VERSIONS = ['1', '2']

const tokenAbi = parseAbi([
  'function authorizationState(address owner, bytes32 nonce) view returns (bool)',
  'function DOMAIN_SEPARATOR() view returns (bytes32)',
  'function name() view returns (string)',
  'function version() view returns (string)',
])

/** The built-in networks' USDC that the official package does not list. */
const unlisted = [
  { ...builtInNetworks.optimism, name: 'USD Coin', version: '2' },
  { ...builtInNetworks.sepolia, name: 'USDC', version: '2' },
]

const domainSchema = z.object({ name: z.string(), version: z.string() })
export type Domain = z.output<typeof domainSchema>

const chainIdOf = ({ network }: Terms) => Number(network.split(':')[1])

export async function readNode(wallet: Wallet, terms: Terms, method: string, subject: unknown) {
  const asked = { chainId: chainIdOf(terms), method, params: [subject, 'latest'] }
  return z.string().parse(await wallet.request('aesp_read', [asked])) as Hex
}

/** What this process has found in a home's notes, which it then need not search again. */
const proven = new Set<string>()

/** Records a check that has passed, so that the next purchase need not ask the node again. */
async function prove(home: string, fact: unknown[], check: () => Promise<void>): Promise<void> {
  const [notes, key] = [sharedNotes(home), digest('fact', ...fact)]
  if (proven.has(home + key)) return
  if (notes.read(key) === undefined) {
    await check()
    await notes.add(key, 'proven')
  }
  proven.add(home + key)
}

function assertPayable({ payTo, maxTimeoutSeconds }: Terms): void {
  if (sameAddress(payTo, zeroAddress)) throw new Error('its payee is the zero address')
  if (maxTimeoutSeconds <= FACILITATOR_MARGIN_SECONDS)
    throw new Error(`it allows ${maxTimeoutSeconds} s, in which no facilitator settles`)
}

function knownDomain(terms: Terms): Domain | undefined {
  const listed = findDefaultAsset(terms.asset, terms.network as `eip155:${number}`)
  // The package names another method for a token that lacks EIP-3009.
  if (listed && !listed.assetTransferMethod) return listed
  return unlisted.find(
    ({ chainId, usdc }) => chainId === chainIdOf(terms) && sameAddress(usdc, terms.asset),
  )
}

const wrongDomain = ({ name, version }: Domain) =>
  new Error(
    `the token does not sign under the name "${inline(name)}" and version "${inline(version, 10)}"`,
  )

export async function checkAuthorization(terms: Terms, { wallet, home }: Means): Promise<void> {
  assertPayable(terms)
  const { verifyingContract = terms.asset } = terms.extra
  // Circle Gateway's offers are `exact` too, but draw on a deposit that its own contract holds.
  if (verifyingContract !== null && !sameAddress(String(verifyingContract), terms.asset))
    throw new Error('it draws on a deposit in another contract, as Circle Gateway’s offers do')
  const stated = domainSchema.safeParse(terms.extra).data
  if (!stated) throw new Error('extra.name and extra.version must give the token’s signing domain')

  const known = knownDomain(terms)
  if (!known) {
    const fact = [terms.network, getAddress(terms.asset), stated]
    return prove(home, fact, () => checkDomainOnChain(wallet, terms, stated))
  }
  if (known.name !== stated.name || known.version !== stated.version) throw wrongDomain(stated)
}

/** Calls the token. It gives undefined if there is no such function, and throws if the node gives no answer. */
function viewerOf(wallet: Wallet, terms: Terms) {
  return async (call: Parameters<typeof encodeFunctionData<typeof tokenAbi>>[0]) => {
    const data = await readNode(wallet, terms, 'eth_call', {
      to: getAddress(terms.asset),
      data: encodeFunctionData(call),
    }).catch((error: unknown) => {
      if (!isRevert(error)) throw error
    })
    return data && data !== '0x' ? data : undefined
  }
}

/** The token's signing domain, for an offer that states none. `checkAuthorization` then proves it. */
export async function findDomain(wallet: Wallet, terms: Terms): Promise<Domain> {
  const known = knownDomain(terms)
  if (known) return { name: known.name, version: known.version }
  const [abi, view] = [tokenAbi, viewerOf(wallet, terms)]
  async function text(functionName: 'name' | 'version') {
    const data = await view({ abi, functionName })
    return data && decodeFunctionResult({ abi, functionName, data })
  }
  const [name, stated, separator] = await Promise.all([
    text('name'),
    text('version'),
    view({ abi, functionName: 'DOMAIN_SEPARATOR' }),
  ])
  const rest = { name, chainId: chainIdOf(terms), verifyingContract: getAddress(terms.asset) }
  const fits = (version: string) => domainSeparator({ domain: { ...rest, version } }) === separator
  const version = stated ?? USUAL_VERSIONS.find(fits)
  if (!name || !version) throw new Error('the token does not show the domain that it signs under')
  return { name, version }
}

async function checkDomainOnChain(wallet: Wallet, terms: Terms, stated: Domain): Promise<void> {
  const token = getAddress(terms.asset)
  const view = viewerOf(wallet, terms)
  const abi = tokenAbi
  const [state, separator] = await Promise.all([
    view({ abi, functionName: 'authorizationState', args: [zeroAddress, zeroHash] }),
    view({ abi, functionName: 'DOMAIN_SEPARATOR' }),
  ])
  if (!state) throw new Error('the token takes no EIP-3009 authorizations')
  const domain = { ...stated, chainId: chainIdOf(terms), verifyingContract: token }
  if (separator === domainSeparator({ domain })) return
  // EIP-3009 does not oblige a token to show its separator. Then its name is all there is to check.
  const data = separator ? undefined : await view({ abi, functionName: 'name' })
  if (!data || decodeFunctionResult({ abi, functionName: 'name', data }) !== stated.name)
    throw wrongDomain(stated)
}

export function isRevert(error: unknown): boolean {
  if (!(error instanceof ReinsError)) return false
  return error.code === EXECUTION_REVERTED || /revert|invalid opcode/i.test(error.message)
}

/** A Permit2 payment settles only through its scheme's proxy, which some networks lack. */
export function checkThrough(proxy: Address) {
  return async (terms: Terms, { wallet, home }: Means): Promise<void> => {
    assertPayable(terms)
    await prove(home, [terms.network, proxy], async () => {
      if ((await readNode(wallet, terms, 'eth_getCode', proxy)) === '0x')
        throw new Error('x402’s Permit2 proxy is not deployed on that network')
    })
  }
}
