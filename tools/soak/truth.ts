/** Reads from the final chains what was paid, and since when each fact has been true. */
import { erc20Abi, type Hash } from 'viem'
import { allowancesAbi } from '@/lib/chains/evm/contracts/allowances'
import { escrowAbi, escrowStates } from '@/lib/chains/evm/contracts/escrow'
import { shopAbi, tokenAbi } from '@/sandbox/abi'
import { bitcoinAddressOf, readBroadcast } from './broadcasts'
import { type Asset, facts, lower, type Row, type Transfer } from './evidence'
import type { Stage } from './stage'

/** `sender` is the agent whose own account it left, unless it went where that agent may send for free. */
type Payment = {
  payee: string
  asset: Asset
  amount: bigint
  hash: string
  at: number
  sender?: string | undefined
}
type Note = (fact: string, at: number) => void

/** `rows` only name the authorizations that never left the wallet. */
export async function readTruth(stage: Stage, rows: readonly Row[]) {
  const { log } = stage
  const truth = { ...log.truth }
  const note: Note = (fact, at) => {
    truth[fact] ??= at
  }
  const payments = [...(await readEvm(stage, rows, note)), ...(await readOthers(stage, note))]
  const orderer = new Map(log.orders.map(({ payee, agentId }) => [payee, agentId]))
  const transfers: Transfer[] = []
  for (const { at, sender, ...payment } of payments) {
    const agentId = orderer.get(payment.payee) ?? sender
    if (!agentId) continue
    transfers.push({ ...payment, agentId })
    note(facts.paid(payment.payee), at)
    note(facts.paidIn(payment.payee, payment.hash), at)
    note(facts.ended(payment.payee), at)
  }
  const isRedemption = ({ agentId }: Transfer) => agentId === stage.grantor?.id
  return {
    truth,
    transfers: transfers.filter((each) => !isRedemption(each)),
    redemptions: transfers.filter(isRedemption),
  }
}

async function readEvm(
  { chain, log, agents, owner, grantor }: Stage,
  rows: readonly Row[],
  note: Note,
): Promise<Payment[]> {
  const { client, usdc } = chain
  const { escrow, allowances } = chain.contracts
  const times = new Map<Hash, number>()
  const timeOf = ({ transactionHash }: { transactionHash: Hash }) =>
    times.get(transactionHash) ?? Infinity
  for (let blockNumber = await client.getBlockNumber(); blockNumber > 0n; blockNumber--) {
    const { transactions, timestamp } = await client.getBlock({ blockNumber })
    for (const hash of transactions) {
      times.set(hash, Number(timestamp) * 1000)
      const { status } = await client.getTransactionReceipt({ hash })
      if (status === 'success') note(facts.succeeded(hash), Number(timestamp) * 1000)
    }
  }
  const all = { fromBlock: 0n, strict: true } as const
  const payments: Payment[] = []

  // The isolated agent fills addresses of its own. Its recalls show whether all of that came back.
  const plain = [...Object.values(agents), grantor ?? []]
    .flat()
    .filter((agent) => agent !== agents.isolated)
  for (const event of await client.getContractEvents({
    ...all,
    address: usdc,
    abi: erc20Abi,
    eventName: 'Transfer',
  })) {
    const [from, payee] = [lower(event.args.from), lower(event.args.to)]
    const isFree = payee === owner.address || payee === lower(escrow)
    const sender = isFree ? undefined : plain.find(({ address }) => address === from)?.id
    const { transactionHash: hash } = event
    payments.push({
      payee,
      asset: 'USDC',
      amount: event.args.value,
      hash,
      at: timeOf(event),
      sender,
    })
  }
  // Events are anvil's index, and balances its state. A rollback must have left the two in step.
  for (const { payee, amount, sender } of payments)
    if (sender && (await chain.balanceOf(lower(payee))) < amount)
      throw new Error(`anvil lists a transfer to ${payee} that it did not make.`)

  for (const event of await client.getContractEvents({
    ...all,
    address: usdc,
    abi: tokenAbi,
    eventName: 'AuthorizationCanceled',
  })) {
    const { payee } = [...log.sightings, ...rows].find(({ id }) => id === event.args.nonce) ?? {}
    if (payee) for (const fact of [facts.revoked, facts.ended]) note(fact(payee), timeOf(event))
  }

  const payeeOf = new Map<Hash, string>()
  for (const event of await client.getContractEvents({
    ...all,
    address: allowances,
    abi: allowancesAbi,
  })) {
    if (event.eventName === 'Created') payeeOf.set(event.args.id, lower(event.args.payee))
    const payee = event.eventName === 'Cancelled' && payeeOf.get(event.args.id)
    if (payee) note(facts.revoked(payee), timeOf(event))
  }

  // A call to a shop counts as a payment of nothing.
  for (const event of await client.getContractEvents({ ...all, abi: shopAbi })) {
    const { address, transactionHash: hash } = event
    payments.push({ payee: lower(address), asset: 'USDC', amount: 0n, hash, at: timeOf(event) })
  }

  for (const event of await client.getContractEvents({ ...all, address: escrow, abi: escrowAbi })) {
    const deal = await client.readContract({
      address: escrow,
      abi: escrowAbi,
      functionName: 'dealOf',
      args: [event.args.digest],
    })
    const [payee, at] = [lower(deal.arbitrator), timeOf(event)]
    if (event.eventName === 'Funded')
      payments.push({
        payee,
        asset: 'USDC',
        amount: event.args.amount,
        hash: event.transactionHash,
        at,
        sender: agents.buyer.id,
      })
    if (event.eventName === 'Delivered') note(facts.dealWas(payee, 'delivered'), at)
    if (event.eventName === 'Settled')
      note(facts.dealWas(payee, escrowStates[event.args.state] ?? ''), at)
  }
  return payments
}

/** On Solana and Bitcoin nobody but the wallet sends, so its broadcasts are all that there is. */
async function readOthers({ network, solana, bitcoin }: Stage, note: Note): Promise<Payment[]> {
  const payments: Payment[] = []
  for (const [raw, family] of network.hoard.transactions) {
    if (family === 'evm') continue
    const { id: hash, recipients } = await readBroadcast[family](raw)
    if (family === 'solana') {
      const landed = await solana.rpc
        .getTransaction(hash as never, { encoding: 'base64', maxSupportedTransactionVersion: 0 })
        .send()
      if (!landed?.meta || landed.meta.err) continue
      const { preBalances, postBalances } = landed.meta
      const at = Number(landed.blockTime) * 1000
      note(facts.succeeded(hash), at)
      for (const [index, payee] of recipients.entries()) {
        const amount = (postBalances[index] ?? 0n) - (preBalances[index] ?? 0n)
        payments.push({ payee, asset: 'SOL', amount, hash, at })
      }
    } else {
      const { block, transaction } = bitcoin.transaction(hash) ?? {}
      if (!block || !transaction) continue
      const at = block.time * 1000
      note(facts.succeeded(hash), at)
      for (const { script, value: amount } of transaction.outs)
        payments.push({ payee: bitcoinAddressOf(script), asset: 'BTC', amount, hash, at })
    }
  }
  return payments
}
