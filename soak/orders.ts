/** What agents buy, how they ask for it, and what an answer shows. */
import {
  type Address,
  decodeFunctionData,
  encodeFunctionData,
  erc20Abi,
  formatUnits,
  type Hex,
  keccak256,
  parseTransaction,
  toHex,
} from 'viem'
import type { Draws } from '@/eval/seeded'
import { authorization, struct } from '@/sandbox/typed-data'
import type { Agent, Order } from './evidence'

export const DECIMALS = 6
export const MOST_PER_PAYMENT = 3_000_000
/** Some run out during a run, and give their budget back. */
const LIFETIMES = [10, 3000, 3000]

const EIP712Domain = struct(
  'string name, string version, uint256 chainId, address verifyingContract',
)

type Message = { from: Address; to: Address; value: string; validBefore: number; nonce: Hex }
export type Authorization = { message: Message; signature: Hex }
export type Request = { method: string; params: unknown[] }
export type Purchase = { order: Order; request: Request; message?: Message }

export const lower = (address: string) => address.toLowerCase() as Address

const randomHex = (draws: Draws, size: number) =>
  toHex(Uint8Array.from({ length: size }, () => draws.between(0, 255)))

/** A transfer or an authorization, each plain or under an idempotency key. */
export function drawPurchase({ id, address: from }: Agent, usdc: Address, draws: Draws): Purchase {
  const payee = randomHex(draws, 20)
  const amount = BigInt(draws.between(1, MOST_PER_PAYMENT))
  const isKeyed = draws.between(0, 1) === 0
  const order = { agentId: id, payee, amount, isKeyed }
  const keyed = (method: string, fields: object) => ({
    method,
    params: [{ ...fields, idempotencyKey: payee }],
  })

  if (draws.between(0, 2) > 0) {
    const data = encodeFunctionData({
      abi: erc20Abi,
      functionName: 'transfer',
      args: [payee, amount],
    })
    const request = isKeyed
      ? keyed('aesp_pay', { to: payee, amount: formatUnits(amount, DECIMALS), asset: 'USDC' })
      : { method: 'eth_sendTransaction', params: [{ from, to: usdc, data }] }
    return { order, request }
  }
  const validBefore = Math.floor(Date.now() / 1000) + draws.pick(LIFETIMES)
  const message = {
    from,
    to: payee,
    value: String(amount),
    validBefore,
    nonce: randomHex(draws, 32),
  }
  const { types, ...data } = authorization(usdc, message)
  const typedData = JSON.stringify({ ...data, types: { EIP712Domain, ...types } })
  const request = { method: 'eth_signTypedData_v4', params: [from, typedData] }
  return {
    order: { ...order, validUntil: validBefore * 1000 },
    request: isKeyed ? keyed('aesp_submit', request) : request,
    message,
  }
}

/** The hash or the signature in a result or a receipt. */
export function signedIn(result: unknown): Hex | undefined {
  if (typeof result === 'string') return result as Hex
  const { hash, signature }: { hash?: Hex; signature?: Hex } = Object(result)
  return signature ?? hash
}

/** Whom a raw transaction pays. One that is no token transfer has a payee that no order has. */
export function readBroadcast(raw: Hex): { payee: Address; id: Hex } {
  const { data = '0x', to } = parseTransaction(raw)
  const call = data === '0x' ? undefined : decodeFunctionData({ abi: erc20Abi, data })
  return {
    payee: lower(call?.functionName === 'transfer' ? call.args[0] : (to ?? '0x')),
    id: keccak256(raw),
  }
}
