/**
 * What a node checks before it relays a transaction, on bitcoinjs-lib: a library that the wallet
 * does not use. It runs no scripts, so only Taproot key paths can be spent.
 */
import { verifySchnorr } from '@bitcoinerlab/secp256k1'
import { Transaction } from 'bitcoinjs-lib'
import { type Ledger, outpointsOf, type Recorded, toHex } from './ledger'

type Output = Transaction['outs'][number]

const MAX_CHAIN = 25
const FIRST_TIME_LOCK = 500_000_000
const OP_RETURN = 0x6a
const EXPLICIT_SIGHASHES = [0x01, 0x02, 0x03, 0x81, 0x82, 0x83]

/** Its message is the reason as Bitcoin Core words it. */
export class Rejection extends Error {}

function check(holds: unknown, reason: string): asserts holds {
  if (!holds) throw new Rejection(reason)
}

const total = (outputs: readonly Output[]) => outputs.reduce((sum, { value }) => sum + value, 0n)

function decode(hex: string): Transaction {
  try {
    return Transaction.fromHex(hex)
  } catch {
    throw new Rejection('TX decode failed')
  }
}

function isDust({ script, value }: Output): boolean {
  const isWitness = script[0] === 0x00 || script[0] === 0x51
  return script[0] !== OP_RETURN && value < 3 * (9 + script.length + (isWitness ? 67 : 148))
}

function isFinal({ locktime, ins }: Transaction, height: number): boolean {
  const now = locktime < FIRST_TIME_LOCK ? height + 1 : Date.now() / 1000
  return locktime < now || ins.every(({ sequence }) => sequence === Transaction.DEFAULT_SEQUENCE)
}

function checkSignature(transaction: Transaction, index: number, coins: readonly Output[]): void {
  const { witness: [signature, ...rest] = [], script } = transaction.ins[index] ?? {}
  const lock = coins[index]?.script ?? new Uint8Array()
  check(
    /^5120.{64}$/.test(toHex(lock)) && signature && rest.length === 0 && script?.length === 0,
    'only Taproot key paths can be spent on this network',
  )
  const type = signature[64]
  check(
    signature.length === 64 || (signature.length === 65 && EXPLICIT_SIGHASHES.includes(type ?? 0)),
    'mandatory-script-verify-flag-failed (Invalid Schnorr signature hash type)',
  )
  check(((type ?? 0) & 3) !== 3 || index < transaction.outs.length, 'no output for SIGHASH_SINGLE')
  const digest = transaction.hashForWitnessV1(
    index,
    coins.map((coin) => coin.script),
    coins.map((coin) => coin.value),
    type ?? Transaction.SIGHASH_DEFAULT,
  )
  check(
    verifySchnorr(digest, lock.subarray(2), signature.subarray(0, 64)),
    'mandatory-script-verify-flag-failed (Invalid Schnorr signature)',
  )
}

/** Full replace-by-fee: a higher rate than each rival, and enough for all that is displaced. */
function checkOutbids(size: number, fee: bigint, rivals: Recorded[], displaced: Recorded[]): void {
  const isFaster = (rival: Recorded) =>
    fee * BigInt(rival.transaction.virtualSize()) > rival.fee * BigInt(size)
  const owed = displaced.reduce((sum, each) => sum + each.fee, BigInt(size))
  check(rivals.every(isFaster) && fee >= owed, 'insufficient fee, rejecting replacement')
}

/** Puts a transaction in the mempool and returns its id, or throws a `Rejection`. */
export function accept(ledger: Ledger, hex: string): string {
  const transaction = decode(hex)
  const known = ledger.get(transaction.getId())
  check(!known?.block, 'Transaction outputs already in utxo set')
  if (known) return known.txid

  const outpoints = outpointsOf(transaction)
  check(outpoints.length > 0, 'bad-txns-vin-empty')
  check(transaction.outs.length > 0, 'bad-txns-vout-empty')
  check(
    transaction.outs.every(({ value }) => value >= 0n),
    'bad-txns-vout-negative',
  )
  const names = new Set(outpoints.map(({ txid, vout }) => `${txid}:${vout}`))
  check(names.size === outpoints.length, 'bad-txns-inputs-duplicate')
  check(!transaction.outs.some(isDust), 'dust')
  check(isFinal(transaction, ledger.height()), 'non-final')

  const coins = outpoints.flatMap((outpoint) => ledger.outputAt(outpoint) ?? [])
  const rivals = outpoints.flatMap(({ txid, vout }) => ledger.spenderOf(txid, vout) ?? [])
  check(
    coins.length === outpoints.length && rivals.every(({ block }) => !block),
    'bad-txns-inputs-missingorspent',
  )
  const fee = total(coins) - total(transaction.outs)
  const size = transaction.virtualSize()
  check(fee >= 0n, 'bad-txns-in-belowout')
  check(fee >= size, 'min relay fee not met')

  const ancestors = ledger.waitingAncestors(transaction)
  const displaced = ledger.withDescendants(rivals)
  check(ancestors.length < MAX_CHAIN, 'too-long-mempool-chain')
  check(!ancestors.some((each) => displaced.includes(each)), 'bad-txns-spends-conflicting-tx')
  checkOutbids(size, fee, rivals, displaced)
  for (const index of coins.keys()) checkSignature(transaction, index, coins)

  for (const each of displaced) ledger.remove(each)
  return ledger.add(transaction, fee)
}
