/** The owner's statements and holdings, and the balances that the chains have at the same time. */
import { isDeepStrictEqual } from 'node:util'
import { type Address, erc20Abi } from 'viem'
import type { MovementReport } from '@/lib/api/provider/books'
import type { OwnerPort } from '@/sandbox/owner-port'
import { type Agent, type Books, currencies, isOrdered, lower } from './evidence'
import { DEPTH } from './network'
import { insisting } from './owner'
import type { Stage } from './stage'
import { untilDone } from './wait'

const STATEMENT_EVERY = 60_000
/** Longer than the wallet shows one reading of its holdings. */
const HOLDINGS_KEPT = 16_000

type Call = OwnerPort['call']

/** Resolves with whether every network could be read. */
export async function sync(call: Call): Promise<boolean> {
  for (const notBefore = Date.now(); ; ) {
    const { done, problems } = await call('books.sync', { notBefore })
    if (done) return problems.length === 0
  }
}

/**
 * The owner opens a statement now and then, so that faults strike while the books are written. Its
 * reading gives way to payments, which here can fill a node for minutes, so only the last one is timed.
 */
export async function keepBooks(stage: Stage, signal: AbortSignal): Promise<never> {
  const call: Call = async (command, input) => {
    signal.throwIfAborted()
    return (await stage.victim.owner()).call(command, input)
  }
  for (; ; await stage.pause(STATEMENT_EVERY, signal)) await sync(call).catch(() => {})
}

/** The isolated agent's account, the addresses that it gave out, and those that it funded to pay from. */
export async function isolatedAddresses({ log, chain, agents, owner }: Stage): Promise<Address[]> {
  const { address } = agents.isolated
  const sent = await chain.client.getContractEvents({
    address: chain.usdc,
    abi: erc20Abi,
    eventName: 'Transfer',
    args: { from: address },
    fromBlock: 0n,
    strict: true,
  })
  const funded = sent
    .map(({ args }) => lower(args.to))
    .filter((to) => to !== owner.address && !isOrdered(log, to))
  return [...new Set([address, ...log.addresses.map((each) => each.address), ...funded])]
}

/** Only the wallet knows where Bitcoin's change went, so the addresses in its books are read too. */
async function readBalances(stage: Stage, movements: readonly MovementReport[]) {
  const { chain, solana, bitcoin, agents } = stage
  const balances: Books['onChain'] = []
  for (const agent of Object.values(agents)) {
    const evm = agent === agents.isolated ? await isolatedAddresses(stage) : [agent.address]
    const change = movements.filter(
      ({ agentId, symbol }) => agentId === agent.id && symbol === 'BTC',
    )
    const parts = {
      USDC: evm.map((address) => chain.balanceOf(address)),
      ETH: evm.map((address) => chain.client.getBalance({ address })),
      SOL: [solana.lamportsOf(agent.solana)],
      BTC: [...new Set([agent.bitcoin, ...change.map(({ address }) => address)])].map(
        bitcoin.balanceOf,
      ),
    }
    for (const asset of currencies)
      for (const amount of await Promise.all(parts[asset]))
        balances.push({ agentId: agent.id, asset, amount })
  }
  return balances
}

export async function readMovements(call: Call): Promise<MovementReport[]> {
  const all: MovementReport[] = []
  let cursor: string | undefined
  do {
    const { movements, next } = await call('books.history', { cursor })
    all.push(...movements)
    cursor = next
  } while (cursor)
  return all
}

export async function readStatements(agents: readonly Agent[], call: Call, from: number) {
  const all: Books['statements'] = []
  for (const { id: agentId } of agents) {
    const { balances } = await call('books.statement', { accountId: agentId, from })
    for (const { asset, opening, closing } of balances)
      all.push({ agentId, asset: asset.symbol, opening, closing })
  }
  return all
}

export const movementsIn = (reported: readonly MovementReport[]): Books['movements'] =>
  reported.map(({ agentId, symbol, kind, units, hash, time }) => ({
    agentId,
    asset: symbol,
    amount: BigInt(units),
    kind,
    hash,
    at: Date.parse(time),
  }))

/** False while a network is unread. */
export async function lookAtHoldings(call: Call): Promise<Books['holdings'] | false> {
  const { networks, positions } = await call('holdings.get')
  if (networks.some(({ state }) => state !== 'read')) return false
  return positions
    .filter(({ kind }) => ['account', 'derived', 'revoker'].includes(kind))
    .map(({ accountId, asset, amount = 0n }) => ({
      agentId: accountId,
      asset: asset.symbol,
      amount,
    }))
}

function readHoldings(call: Call, signal: AbortSignal): Promise<Books['holdings']> {
  const due = Date.now() + HOLDINGS_KEPT
  const look = () => lookAtHoldings(call).then((holdings) => Date.now() > due && holdings)
  return untilDone('the holdings', look, signal)
}

/** The statements begin at `from`. All is read again if the wallet moved something meanwhile. */
export function readBooks(stage: Stage, from: number, signal: AbortSignal): Promise<Books> {
  const call = insisting(stage, signal)
  let reported: MovementReport[] = []

  async function read(): Promise<Books | false> {
    await stage.network.cashIn()
    const [at, before] = [Date.now(), await readBalances(stage, reported)]
    // The books take in only blocks that are deep enough, and a node may lag.
    for (let block = 0; block < 2 * DEPTH; block++) {
      stage.bitcoin.mine()
      await stage.network.mine()
    }
    if (!(await sync(call))) return false
    const earlier = reported
    const holdings = await readHoldings(call, signal)
    if (!(await sync(call))) return false
    const statements = await readStatements(Object.values(stage.agents), call, from)
    reported = await readMovements(call)
    const onChain = await readBalances(stage, reported)
    if (!isDeepStrictEqual(before, await readBalances(stage, earlier))) return false
    return { at, from, statements, movements: movementsIn(reported), holdings, onChain }
  }
  return untilDone('the books, while the chains stand still', read, signal)
}
