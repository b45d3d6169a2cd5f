import type { Address, Hex } from 'viem'
import { z } from 'zod'
import { parse } from '@/lib/base/errors/parse'
import { mayActAs } from '@/lib/core/agents/scope'
import type { Origin, Site } from '@/lib/core/sites/site'
import { notConnected } from '@/lib/core/sites/sites'
import type { Wallet, WalletWith } from '@/lib/wallet'

type Member = keyof Wallet

/** One request from a page. `caller` comes from the browser, never from the message. */
export type Invocation<Uses extends Member = never> = {
  /** What it takes to find the caller's account, and what else the method says that it uses. */
  wallet: WalletWith<'accounts' | 'sites' | 'freezes' | 'clock' | Uses>
  caller: Origin
  id: string
  retry: boolean
  method: string
  /** Stands in for the connection's chain, for this request alone. */
  chainId?: number
  /** Sends the caller a `message` event. */
  notify(type: string, data: unknown): void
}

export type Method<Uses extends Member, Result = unknown> = (
  invocation: Invocation<Uses>,
  params: unknown,
) => Result

export type Methods<Uses extends Member> = Record<string, Method<Uses>>

/** A method whose handler gets parsed parameters. */
export function method<Schema extends z.ZodType, Result, Uses extends Member = never>(
  schema: Schema,
  handle: (invocation: Invocation<Uses>, params: z.output<Schema>) => Result,
): Method<Uses, Result> {
  return (invocation, params) => handle(invocation, parse(schema, params ?? [], 'params'))
}

/**
 * The caller's connection. If the request names an account, it must be that connection's, or that
 * of an agent which the connected one directs.
 */
export function siteOf({ wallet, caller, chainId }: Invocation, from?: Address | null): Site {
  const { accounts, sites, clock } = wallet
  const connected = sites.connected(caller)
  const site = chainId === undefined ? connected : { ...connected, chainId }
  if (!from || from === accounts.get(site.accountId).address) return site
  const other = accounts.agents().find(({ address }) => address === from)
  if (!other || !mayActAs(accounts, site.accountId, other.id, clock())) throw notConnected()
  return { ...site, accountId: other.id }
}

export function chainIdOf({
  wallet,
  caller,
}: Pick<Invocation<'registry' | 'profile'>, 'wallet' | 'caller'>): number {
  return (
    wallet.sites.find(caller)?.chainId ?? wallet.registry.evmLike(wallet.profile.settings().chainId)
  )
}

/** In lower case, as nodes and other wallets give them: many sites compare addresses as text. */
export function accountsOf({ wallet, caller }: Pick<Invocation, 'wallet' | 'caller'>): string[] {
  const site = wallet.sites.find(caller)
  return site ? [wallet.accounts.get(site.accountId).address.toLowerCase()] : []
}

/** A list of parameters. Extra ones are ignored, as nodes ignore them. */
export function positional<const Items extends [z.ZodType, ...z.ZodType[]]>(...items: Items) {
  return z.tuple(items, z.unknown(), 'must be a list of this method’s parameters')
}

/** One object of named parameters, bare or in a list. A missing one is empty; null is absent. */
export function sole<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess(
    (params) => {
      const given: unknown = (Array.isArray(params) ? params[0] : params) ?? {}
      if (typeof given !== 'object' || given === null || Array.isArray(given)) return [given]
      return [Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null))]
    },
    z.tuple([schema]),
  )
}

const quantityProblem = 'must be a quantity in hex, such as "0x1f4"'

// A string of digits is refused: some programs mean it as decimal, and others as hex.
export const quantitySchema = z
  .union(
    [
      z.string().regex(/^0x[0-9a-f]{0,64}$/i, quantityProblem),
      z.int().nonnegative(quantityProblem),
    ],
    quantityProblem,
  )
  .transform((value) => (typeof value === 'string' && value.length === 2 ? 0n : BigInt(value)))

export const smallQuantitySchema = quantitySchema
  .refine((value) => value <= Number.MAX_SAFE_INTEGER, 'is too large')
  .transform(Number)

export const bytesSchema = z
  .string('must be bytes in hex')
  .refine(
    (text) => /^(0x[0-9a-f]*)?$/i.test(text) && text.length % 2 === 0,
    'must be 0x and whole bytes in hex',
  )
  .transform((text): Hex => `0x${text.slice(2).toLowerCase()}`)
