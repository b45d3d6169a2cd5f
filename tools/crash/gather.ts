/** Reads how a run ended: from the chains themselves, and from the owner's screens. */
import { type Hex, parseEventLogs, type RpcLog, type RpcTransactionReceipt } from 'viem'
import { encodeJson } from '@/lib/base/text/json'
import { SECOND } from '@/lib/base/time/duration'
import { escrowAbi, escrowStates } from '@/lib/chains/evm/contracts/escrow'
import { isUnmined } from '@/lib/core/ledger/status'
import { tokenAbi } from '@/sandbox/abi'
import { readActivity, usedIn } from '@/tools/soak/activity'
import {
  lookAtHoldings,
  movementsIn,
  readMovements,
  readStatements,
  sync,
} from '@/tools/soak/books'
import { bitcoinAddressOf, decodeSolana, readBroadcast } from '@/tools/soak/broadcasts'
import { type Books, type Evidence, facts, lower, type Transfer } from '@/tools/soak/evidence'
import { balanceOf, GRANTS_PAYEE, insisting, unlockedView, untilConfirmed } from './cast'
import type { World } from './world'

type Payment = Omit<Transfer, 'agentId'> & { at: number; from?: string }

/** Puts on the chains everything that was ever signed and can still pay. */
async function cashIn({ hoard, evm, others }: World): Promise<void> {
  const offer = {
    evm: (raw: string) => evm.ask('eth_sendRawTransaction', [raw]),
    solana: async (raw: string) => others.solana?.send(decodeSolana(raw)),
    bitcoin: async (raw: string) => others.bitcoin?.send(raw),
  }
  for (const [raw, family] of hoard.transactions) await offer[family](raw).catch(() => {})
  for (const signed of hoard.authorizations.values()) await evm.cash(signed)
}

async function readEvm({ evm, chain, log }: World, note: (fact: string, at: number) => void) {
  const timeOf = async (blockNumber: Hex) => {
    const block = await evm.read<{ timestamp: Hex }>('eth_getBlockByNumber', blockNumber, false)
    return Number(block.timestamp) * SECOND
  }
  for (const hash of new Set(log.sightings.map(({ id }) => id))) {
    if (!/^0x\w{64}$/.test(hash)) continue
    const receipt = await evm.read<RpcTransactionReceipt | null>('eth_getTransactionReceipt', hash)
    if (receipt?.status === '0x1') note(facts.succeeded(hash), await timeOf(receipt.blockNumber))
  }

  const address = [chain.usdc, chain.contracts.escrow]
  const logs = await evm.read<RpcLog[]>('eth_getLogs', { address, fromBlock: '0x0' })
  const payments: Payment[] = []
  const arbitrator = log.orders[0]?.payee ?? ''
  for (const event of parseEventLogs({ abi: [...tokenAbi, ...escrowAbi], logs })) {
    const { transactionHash: hash, blockTimestamp } = event
    const at = Number(blockTimestamp) * SECOND
    note(facts.succeeded(hash), at)
    if (event.eventName === 'Transfer') {
      const { from, to, value: amount } = event.args
      payments.push({ from: lower(from), payee: lower(to), asset: 'USDC', amount, hash, at })
    }
    if (event.eventName === 'Approval' && event.args.value === 0n)
      note(facts.revoked(lower(event.args.spender)), at)
    if (event.eventName === 'Funded')
      payments.push({ payee: arbitrator, asset: 'USDC', amount: event.args.amount, hash, at })
    if (event.eventName === 'Delivered') note(facts.dealWas(arbitrator, 'delivered'), at)
    if (event.eventName === 'Settled')
      note(facts.dealWas(arbitrator, escrowStates[event.args.state] ?? ''), at)
  }
  return payments
}

async function readOthers({ hoard, others }: World, note: (fact: string, at: number) => void) {
  const payments: Payment[] = []
  for (const [raw, family] of hoard.transactions) {
    if (family === 'evm') continue
    const { id: hash, recipients } = await readBroadcast[family](raw)
    const { block, transaction } = others.bitcoin?.transaction(hash) ?? {}
    if (block && transaction) {
      const at = block.time * SECOND
      note(facts.succeeded(hash), at)
      for (const { script, value: amount } of transaction.outs)
        payments.push({ payee: bitcoinAddressOf(script), asset: 'BTC', amount, hash, at })
    }
    const landed = await others.landed?.(hash)
    if (!landed) continue
    note(facts.succeeded(hash), landed.at)
    for (const [index, payee] of recipients.entries())
      payments.push({ payee, asset: 'SOL', amount: landed.gains[index] ?? 0n, hash, at: landed.at })
  }
  return payments
}

async function readBooks(world: World, from: number, payments: Payment[]): Promise<Books> {
  const { agents, evm, clock, others, log, until } = world
  const call = insisting(world)
  const at = Date.now()
  await until('the books', async () => {
    if (await sync(call)) return true
    throw new Error(encodeJson((await call('books.sync', { notBefore: Date.now() })).problems))
  })
  const holdings = await until('the holdings', () => lookAtHoldings(call))
  const statements = await readStatements(agents, call, from)
  const reported = await readMovements(call)

  const onChain: Books['onChain'] = []
  for (const { id: agentId, address, solana, bitcoin } of agents) {
    const add = (asset: string, amount = 0n) => onChain.push({ agentId, asset, amount })
    // Its one-time addresses: those that it gave out, and those that paid an order for it.
    const derived = log.orders
      .filter(({ needsFunding }) => needsFunding)
      .flatMap((order) => payments.find(({ payee }) => payee === order.payee)?.from ?? [])
    // Only the wallet knows its revoker, and where Bitcoin's change went.
    const inBooks = (coin: string) =>
      reported.flatMap((each) =>
        each.agentId === agentId && each.symbol === coin ? each.address : [],
      )
    const given = log.addresses.map((each) => each.address)
    for (const each of new Set([address, ...derived, ...given, ...inBooks('ETH').map(lower)])) {
      add('USDC', await balanceOf(world, each))
      add('ETH', BigInt(await clock.hold(evm.read<Hex>('eth_getBalance', each, 'latest'))))
    }
    add('SOL', others.solana?.lamportsOf(solana))
    for (const each of new Set([bitcoin, ...inBooks('BTC')]))
      add('BTC', others.bitcoin?.balanceOf(each))
  }
  return { at, from, statements, movements: movementsIn(reported), holdings, onChain }
}

/** `startedAt` is when the flow began. Left in peace, the wallet must bring all to an outcome. */
export async function gather(world: World, startedAt: number): Promise<Evidence> {
  const { log, clock, agents, until } = world
  const endedAt = Date.now()
  await clock.hold(cashIn(world))
  await untilConfirmed(world)
  const rows = await until('every transaction to be mined or dead', async () => {
    const shown = await readActivity(world, world.owner.call, Infinity)
    return !shown.some(({ status }) => isUnmined(status)) && shown
  })
  const ledger = { at: Date.now(), rows, used: usedIn(await unlockedView(world)) }

  const truth = { ...log.truth }
  const note = (fact: string, at: number) => {
    truth[fact] ??= at
  }
  const payments = [
    ...(await clock.hold(readEvm(world, note))),
    ...(await clock.hold(readOthers(world, note))),
  ]
  const transfers: Transfer[] = []
  for (const { at, from: _, ...payment } of payments) {
    const order = log.orders.find(({ payee }) => payee === payment.payee)
    if (!order) continue
    transfers.push({ ...payment, agentId: order.agentId })
    note(facts.paid(order.payee), at)
    note(facts.paidIn(order.payee, payment.hash), at)
  }
  const redemptions = payments
    .filter(({ payee }) => payee === GRANTS_PAYEE)
    .map((payment) => ({ ...payment, agentId: agents[0]?.id ?? '' }))
  const books = await readBooks(world, startedAt, payments)
  return { ...log, truth, endedAt, agents, transfers, redemptions, ledger, books }
}
