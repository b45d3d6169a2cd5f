import {
  createClient,
  type EIP1193RequestFn,
  http,
  type PublicRpcSchema,
  RpcRequestError,
} from 'viem'
import { z } from 'zod'
import { WalletError } from '@/lib/errors/wallet-error'
import { inline } from '@/lib/text/visible'
import { SECOND } from '@/lib/time/duration'
import type { EvmNetwork } from '../network'

const TIMEOUT = 15 * SECOND

/** A network's JSON-RPC node. It fails with a `NodeError` or with NODE_UNAVAILABLE. */
export type Node = {
  network: Pick<EvmNetwork, 'chainId' | 'name'>
  request: EIP1193RequestFn<PublicRpcSchema>
}

/** The node answered, and the answer was an error. */
export class NodeError extends WalletError {
  constructor(
    readonly code: number,
    readonly said: string,
    readonly data: unknown,
  ) {
    super('NODE_REFUSED', `The node refused: ${inline(said, 200)}`)
  }

  /** EIP-1474's code for a limit, or HTTP's, which some providers repeat in the answer. */
  get isRateLimit(): boolean {
    return this.code === -32005 || this.code === 429
  }

  get isRevert(): boolean {
    return this.code === 3 || /revert|invalid opcode|EVM error/i.test(this.said)
  }
}

const answerSchema = z.object({ code: z.int(), message: z.string(), data: z.unknown().optional() })

export function connectNode(network: Pick<EvmNetwork, 'chainId' | 'name' | 'rpcUrl'>): Node {
  const transport = http(network.rpcUrl, {
    timeout: TIMEOUT,
    retryCount: 0,
    fetchOptions: { credentials: 'omit' },
  })
  const client = createClient({ transport })
  // viem's errors quote the node's address, which often holds an API key. None gets past here.
  const request: Node['request'] = (call) =>
    client.request<never>(call as never).catch((error: unknown) => {
      const answer = answerSchema.safeParse(findRpcError(error)?.cause).data
      if (answer) throw new NodeError(answer.code, answer.message, answer.data)
      throw new WalletError(
        'NODE_UNAVAILABLE',
        `The node for ${network.name} did not answer. Try again, or ask the owner to set another.`,
      )
    })
  return { network, request }
}

function findRpcError(error: unknown): RpcRequestError | undefined {
  if (error instanceof RpcRequestError) return error
  return error instanceof Error ? findRpcError(error.cause) : undefined
}

export async function assertServesChain(node: Node): Promise<void> {
  const served = Number(await node.request({ method: 'eth_chainId' }))
  if (served !== node.network.chainId)
    throw new WalletError(
      'INVALID_PARAMS',
      `rpcUrl: serves chain ${served}, not ${node.network.chainId}.`,
      {
        field: 'rpcUrl',
      },
    )
}
