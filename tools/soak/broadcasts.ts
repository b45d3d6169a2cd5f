/** Reads the transactions that the wallet sends to its three nodes. */
import * as curve from '@bitcoinerlab/secp256k1'
import { getSignatureFromTransaction, getTransactionDecoder } from '@solana/kit'
import { address, initEccLib, networks, Transaction } from 'bitcoinjs-lib'
import {
  decodeFunctionData,
  erc20Abi,
  getAbiItem,
  type Hex,
  keccak256,
  parseTransaction,
  recoverTransactionAddress,
  type TransactionSerialized,
  toFunctionSelector,
} from 'viem'
import { allowancesAbi } from '@/lib/chains/evm/contracts/allowances'
import { outpointsOf } from '@/sandbox/bitcoin/ledger'
import { type Call, readCalls } from '@/sandbox/json-rpc'
import type { RoughNetwork } from '@/sandbox/rough'
import type { Request } from '@/sandbox/rough/proxy'
import { messageOf } from '@/sandbox/solana/message'
import { lower } from './evidence'

export type Family = keyof RoughNetwork

/** `id` and `slot` are as in a sighting. An order's payee, if it pays one, is among `recipients`. */
export type Broadcast = { id: string; slot: string; recipients: string[] }

const TRANSFER = toFunctionSelector('transfer(address,uint256)')
const CREATE = toFunctionSelector(getAbiItem({ abi: allowancesAbi, name: 'create' }))

/** The payee of a token transfer or of a new allowance. */
function payeeIn(data: Hex): unknown {
  if (data.startsWith(TRANSFER)) return decodeFunctionData({ abi: erc20Abi, data }).args[0]
  if (data.startsWith(CREATE)) return decodeFunctionData({ abi: allowancesAbi, data }).args?.[1]
  return undefined
}

export const isSend = ({ method }: Call) => /^(eth_sendRaw|send)Transaction$/.test(method)

/** The signed transactions in one request, which may be a batch. */
export function sentIn(family: Family, { method, body }: Request): string[] {
  if (family === 'bitcoin') return method === 'POST' ? [body.trim()] : []
  return [readCalls(body) ?? []]
    .flat()
    .filter(isSend)
    .map(({ params }) => String(params[0]))
}

export const decodeSolana = (raw: string) =>
  getTransactionDecoder().decode(Buffer.from(raw, 'base64'))

export function bitcoinAddressOf(script: Uint8Array): string {
  initEccLib(curve)
  return address.fromOutputScript(script, networks.testnet)
}

export const readBroadcast: Record<Family, (raw: string) => Promise<Broadcast>> = {
  async evm(raw) {
    const { to, data = '0x', nonce = 0 } = parseTransaction(raw as Hex)
    const serializedTransaction = raw as TransactionSerialized
    const from = await recoverTransactionAddress({ serializedTransaction })
    return {
      id: keccak256(raw as Hex),
      slot: `${from} ${nonce}`,
      recipients: [payeeIn(data), data !== '0x' && to]
        .filter((each) => typeof each === 'string')
        .map(lower),
    }
  },
  async solana(raw) {
    const transaction = decodeSolana(raw)
    const id = getSignatureFromTransaction(transaction)
    return { id, slot: id, recipients: messageOf(transaction).staticAccounts }
  },
  async bitcoin(raw) {
    const transaction = Transaction.fromHex(raw)
    const [coin] = outpointsOf(transaction)
    const recipients = transaction.outs.map(({ script }) => bitcoinAddressOf(script))
    return { id: transaction.getId(), slot: `${coin?.txid}:${coin?.vout}`, recipients }
  },
}
