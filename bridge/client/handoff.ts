/**
 * viem has a local account sign a transaction, then sends the bytes over its transport. Reins gives
 * out no signed transaction: it broadcasts, so that it knows what was spent. So the account hands
 * viem the unsigned request, and the provider turns that back into `eth_sendTransaction`.
 */
import {
  formatTransactionRequest,
  type Hex,
  hexToString,
  isHex,
  type NonceManager,
  numberToHex,
  stringToHex,
  type TransactionRequest,
  type TransactionSerializable,
} from 'viem'
import { refusal } from '../error'

/** Only a transport that leads to Reins answers this method. */
export const ACCEPTS_HANDOFF = 'reins_acceptsHandoff'

/** Stands for the nonce that the wallet will choose. */
const OPEN_NONCE = Number.MAX_SAFE_INTEGER
/** Stands for the gas limit and the fees that the wallet will choose. */
const OPEN_GAS = 2n ** 63n
const CHOSEN = ['gas', 'gasPrice', 'maxFeePerGas', 'maxPriorityFeePerGas', 'type']
const MARK = stringToHex('reins:unsigned:')

const wrongTransport = () =>
  refusal(
    'INVALID_PARAMS',
    'Reins broadcasts its own transactions, so this client needs `transport: custom(reins.provider)`, or http() to `reins rpc`. Nothing was signed.',
  )

/** The one place where viem shows an account the transport, before anything is sent over it. */
export const openNonces: NonceManager = {
  async consume({ client }) {
    const accepts = await client
      .request({ method: ACCEPTS_HANDOFF } as never, { retryCount: 0 })
      .catch(() => false)
    if (accepts !== true) throw wrongTransport()
    return OPEN_NONCE
  },
  get: async () => OPEN_NONCE,
  increment() {},
  reset() {},
}

export function writeHandoff(from: string, transaction: TransactionSerializable): Hex {
  const { nonce, chainId, ...fields } = transaction
  if (nonce !== OPEN_NONCE)
    throw refusal(
      'INVALID_PARAMS',
      'Reins gives out no signed transactions. Use sendTransaction or writeContract over `custom(reins.provider)`; to choose the nonce, also pass `account: reins.address`.',
    )
  const { gas = 0n, maxFeePerGas: _, maxPriorityFeePerGas: __, ...unpriced } = fields
  const request = {
    ...formatTransactionRequest((gas >= OPEN_GAS ? unpriced : fields) as TransactionRequest),
    from,
    chainId: chainId === undefined ? undefined : numberToHex(chainId),
  }
  return `${MARK}${stringToHex(JSON.stringify(request)).slice(2)}`
}

/** Undefined for any other bytes, such as a transaction that another key signed. */
export function readHandoff(bytes: unknown): unknown {
  if (!isHex(bytes) || !bytes.startsWith(MARK)) return undefined
  try {
    return JSON.parse(hexToString(`0x${bytes.slice(MARK.length)}`))
  } catch {
    return undefined
  }
}

/**
 * Answers viem's `eth_fillTransaction` for a handoff, or is undefined for any other call. The wallet
 * reads the gas and the fees itself, so viem need not wait for the node first.
 */
export function fillHandoff(call: unknown) {
  const { nonce, data, ...fields } = Object(call)
  if (nonce !== numberToHex(OPEN_NONCE)) return undefined
  // viem then fills in the rest by itself. After "unsupported", it would never ask again.
  if (CHOSEN.some((name) => fields[name] !== undefined))
    throw refusal('INVALID_PARAMS', 'Reins fills only a transaction with no gas, fee or type.')
  const open = { gas: numberToHex(OPEN_GAS), maxFeePerGas: '0x0', maxPriorityFeePerGas: '0x0' }
  return { tx: { ...fields, ...open, nonce, input: data, type: '0x2' } }
}

export function withoutOpenNonce(call: unknown): unknown {
  const { nonce, ...fields } = Object(call)
  return nonce === numberToHex(OPEN_NONCE) ? fields : call
}
