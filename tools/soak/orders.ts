/** What agents buy, and how they ask for it. */
import { ed25519 } from '@noble/curves/ed25519.js'
import { base58, bech32 } from '@scure/base'
import { type Address, encodeFunctionData, erc20Abi, type Hex, toHex } from 'viem'
import { tokenAbi } from '@/sandbox/abi'
import { authorization, struct } from '@/sandbox/typed-data'
import type { Draws } from '@/tools/eval/seeded'
import { assets, inWhole } from './assets'
import type { Agent, Asset, Order } from './evidence'

/** In seconds. Some run out during a run, and give their budget back. */
const LIFETIMES = [20, 3000, 3000]

const EIP712Domain = struct(
  'string name, string version, uint256 chainId, address verifyingContract',
)

export type Form = 'transfer' | 'authorization' | 'x402' | 'solana' | 'bitcoin'

type Message = { from: Address; to: Address; value: string; validBefore: number; nonce: Hex }
export type Authorization = { message: Message; signature: Hex }
export type Request = { method: string; params: unknown[] }
export type Purchase = {
  form: Form | 'deposit' | 'call'
  order: Order
  request: Request
  message?: Message
}
export type Market = { usdc: Address; sellerUrl: string }

/** The call by which anyone submits an authorization. */
export function cashing(usdc: Address, { message, signature }: Authorization) {
  const { from, to, value, validBefore, nonce } = message
  const data = encodeFunctionData({
    abi: tokenAbi,
    functionName: 'transferWithAuthorization',
    args: [from, to, BigInt(value), 0n, BigInt(validBefore), nonce, signature],
  })
  return { to: usdc, data }
}

/** The request that has `from` sign this typed data. */
export function signing(from: Address, { types, ...data }: { types: object }): Request {
  const typedData = JSON.stringify({ ...data, types: { EIP712Domain, ...types } })
  return { method: 'eth_signTypedData_v4', params: [from, typedData] }
}

/** Permits may share a nonce, so each goes by its spender. */
export const permitId = (spender: string) => `The permit of ${spender}`

export const randomBytes = (draws: Draws, size: number) =>
  Uint8Array.from({ length: size }, () => draws.between(0, 255))

const newPayee: Record<Asset, (draws: Draws) => string> = {
  USDC: (draws) => toHex(randomBytes(draws, 20)),
  SOL: (draws) => base58.encode(ed25519.getPublicKey(randomBytes(draws, 32))),
  BTC: (draws) => bech32.encode('tb', [0, ...bech32.toWords(randomBytes(draws, 20))]),
}

export function drawOrder({ id }: Agent, asset: Asset, draws: Draws): Order {
  const amount = BigInt(draws.between(assets[asset].least, assets[asset].most))
  return { agentId: id, payee: newPayee[asset](draws), asset, amount, isKeyed: true }
}

/** A transfer or an authorization on the EVM network is as often plain as under a key. */
export function drawPurchase(
  form: Form,
  agent: Agent,
  { usdc, sellerUrl }: Market,
  draws: Draws,
  isKeyed = draws.between(0, 1) === 0,
): Purchase {
  const order = drawOrder(
    agent,
    form === 'solana' ? 'SOL' : form === 'bitcoin' ? 'BTC' : 'USDC',
    draws,
  )
  const { payee, asset, amount } = order
  const [from, to] = [agent.address, payee as Address]
  const keyed = (method: string, fields: object) => ({
    method,
    params: [{ ...fields, idempotencyKey: payee }],
  })

  if (form === 'x402')
    return { form, order, request: keyed('reins_fetch', { url: `${sellerUrl}/${payee}` }) }
  if (form === 'authorization') {
    const validBefore = Math.floor(Date.now() / 1000) + draws.pick(LIFETIMES)
    const nonce = toHex(randomBytes(draws, 32))
    const message = { from, to, value: String(amount), validBefore, nonce }
    const request = signing(from, authorization(usdc, message))
    return {
      form,
      order: { ...order, isKeyed, validUntil: validBefore * 1000 },
      request: isKeyed ? keyed('aesp_submit', request) : request,
      message,
    }
  }
  if (form === 'transfer' && !isKeyed) {
    const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [to, amount] })
    const request = { method: 'eth_sendTransaction', params: [{ from, to: usdc, data }] }
    return { form, order: { ...order, isKeyed }, request }
  }
  const terms = { to, amount: inWhole(asset, amount), asset, chain: assets[asset].chain }
  return { form, order, request: keyed('aesp_pay', terms) }
}
