/** Finds the pools that give the most for an amount: one call reads their depth, and one quotes. */
import {
  type Address,
  concat,
  encodeAbiParameters,
  getCreate2Address,
  type Hex,
  hexToBytes,
  keccak256,
  numberToBytes,
  parseAbi,
  parseAbiParameters,
  toHex,
} from 'viem'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { viewsOf } from '../contract'
import { learned, type Node } from '../node'

const read = viewsOf(
  parseAbi([
    'function factory() view returns (address)',
    'function factoryV2() view returns (address)',
    'function liquidity() view returns (uint128)',
    'function getReserves() view returns (uint112, uint112, uint32)',
    // It runs the swap and reverts it, so it is only ever called, never sent.
    'function quoteExactInput(bytes path, uint256 amountIn) view returns (uint256, uint160[], uint32[], uint256)',
  ]),
)

/** In millionths. */
const FEE_TIERS = [100, 500, 3000, 10_000]
const V2_FEE = 3000
const MILLION = 1_000_000n
/** The hashes of the pools' creation code, from which the routers derive their addresses too. */
const V3_POOL_HASH = '0xe34f199b19b2b4f47f68442619d555527d244f78a3297ea89325f843f87b8b54'
const V2_PAIR_HASH = '0x96e8ac4277198ff8b6f785478aa9a39f403cb768dd02cbee326c3e7da348845f'
/** Of the pools for each half of a route through a hub, the deepest few are quoted. */
const POOLS_PER_HALF = 2

/** `fees` has one entry for each pool, between two of `tokens`. */
export type Route = { version: 2 | 3; tokens: Address[]; fees: number[] }
export type QuotedRoute = Route & { amountOut: bigint }

type Venue = { swapRouter: Address; quoter: Address }
type Pair = readonly [Address, Address]
type Factories = Record<'v2' | 'v3', Address>

const knownFactories = learned(() => new Map<Address, Factories>())

async function factoriesOf(node: Node, router: Address): Promise<Factories> {
  const known = knownFactories(node).get(router)
  if (known) return known
  const [v3, v2] = await Promise.all([
    read(node, router, 'factory', []),
    read(node, router, 'factoryV2', []),
  ])
  if (!v3 || !v2)
    throw new WalletError(
      'NODE_REFUSED',
      `The node shows no Uniswap router at ${router} on ${node.network.name}.`,
    )
  knownFactories(node).set(router, { v2, v3 })
  return { v2, v3 }
}

const isSorted = ([a, b]: Pair) => BigInt(a) < BigInt(b)
const sorted = (pair: Pair): Pair => (isSorted(pair) ? pair : [pair[1], pair[0]])
const pairsOf = (tokens: Address[]) =>
  tokens.slice(1).map((token, at) => [tokens[at], token] as Pair)

/** A v3 route as the router and the quoter take it. */
export function pathOf({ tokens, fees }: Route): Hex {
  const parts = tokens.flatMap((token, at) => {
    const fee = fees[at]
    return [hexToBytes(token), ...(fee ? [numberToBytes(fee, { size: 3 })] : [])]
  })
  return toHex(concat(parts))
}

const poolKey = parseAbiParameters('address, address, uint24')

/** The tiers whose pool has liquidity at its price, deepest first. An empty one burns a quote's gas. */
async function liveTiers(node: Node, from: Address, pair: Pair): Promise<number[]> {
  const pools = FEE_TIERS.map(async (fee) => {
    const salt = keccak256(encodeAbiParameters(poolKey, [...sorted(pair), fee]))
    const pool = getCreate2Address({ from, salt, bytecodeHash: V3_POOL_HASH })
    return { fee, depth: (await read(node, pool, 'liquidity', [])) ?? 0n }
  })
  return (await Promise.all(pools))
    .filter(({ depth }) => depth > 0n)
    .sort((a, b) => Number(b.depth - a.depth))
    .map(({ fee }) => fee)
}

async function v3Routes(node: Node, factory: Address, tokens: Address[]): Promise<Route[]> {
  const [first = [], second] = await Promise.all(
    pairsOf(tokens).map((pair) => liveTiers(node, factory, pair)),
  )
  const choices = second
    ? first
        .slice(0, POOLS_PER_HALF)
        .flatMap((fee) => second.slice(0, POOLS_PER_HALF).map((next) => [fee, next]))
    : first.map((fee) => [fee])
  return choices.map((fees) => ({ version: 3, tokens, fees }))
}

/** A v2 pair keeps the product of its reserves, so they alone give the quote. */
async function quoteV2(node: Node, from: Address, tokens: Address[], amountIn: bigint) {
  const reserves = pairsOf(tokens).map(async (pair) => {
    const salt = keccak256(concat(sorted(pair)))
    const address = getCreate2Address({ from, salt, bytecodeHash: V2_PAIR_HASH })
    const [first = 0n, second = 0n] = (await read(node, address, 'getReserves', [])) ?? []
    return isSorted(pair) ? ([first, second] as const) : ([second, first] as const)
  })
  const amountOut = (await Promise.all(reserves)).reduce((amount, [reserveIn, reserveOut]) => {
    const afterFee = amount * (MILLION - BigInt(V2_FEE))
    return reserveIn === 0n ? 0n : (afterFee * reserveOut) / (reserveIn * MILLION + afterFee)
  }, amountIn)
  return { version: 2, tokens, fees: reserves.map(() => V2_FEE), amountOut } satisfies QuotedRoute
}

/** Directly or through one of `hubs`. Undefined if no pool gives anything. */
export async function bestRoute(
  node: Node,
  { swapRouter, quoter }: Venue,
  [sold, bought]: Pair,
  amountIn: bigint,
  hubs: readonly Address[],
): Promise<QuotedRoute | undefined> {
  const factories = await factoriesOf(node, swapRouter)
  const through = hubs.filter((hub) => hub !== sold && hub !== bought)
  const ways = [[sold, bought], ...through.map((hub) => [sold, hub, bought])]
  const [v2, candidates] = await Promise.all([
    Promise.all(ways.map((tokens) => quoteV2(node, factories.v2, tokens, amountIn))),
    Promise.all(ways.map((tokens) => v3Routes(node, factories.v3, tokens))),
  ])
  const v3 = await Promise.all(
    candidates.flat().map(async (route): Promise<QuotedRoute> => {
      const quote = await read(node, quoter, 'quoteExactInput', [pathOf(route), amountIn])
      return { ...route, amountOut: quote?.[0] ?? 0n }
    }),
  )
  return [...v3, ...v2]
    .filter(({ amountOut }) => amountOut > 0n)
    .sort((a, b) => Number(b.amountOut - a.amountOut))[0]
}
