import { type Address, type Hex, pad } from 'viem'
import { max } from '@/lib/base/asset/bounds'
import { encodeJson } from '@/lib/base/text/json'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { EvmPermission } from '@/lib/chains/effects/permission'
import type {
  Checkpoint,
  Observer,
  PermissionFacts,
  PermissionState,
  Surroundings,
} from '../observer'
import { type Gathered, gatherReceipts } from './block-receipts'
import { type Block, finalBlock, findBlock, latestBlock, readBlock, settledBlock } from './blocks'
import { redemptionsOf } from './delegation/redemptions'
import { drawnBy } from './drawn'
import { logsIn } from './logs'
import type { Node } from './node'
import { explain, stateOf } from './outcome'
import { permissionState } from './permission-state'
import { headLife, recent } from './recent'
import { relayedState } from './relayed-outcome'
import { TRANSFER_TOPIC } from './simulate'
import { expiringState } from './tempo/expiring-outcome'
import { isFeeLog } from './tempo/protocol'
import { forgetReadings } from './transfer-quote'
import { createUseFinder } from './use'
import { isProxied, isUpTo } from './x402-proxies'

/** Nothing is asked of the node until it is needed. */
export function observe(node: Node, account: Address, confirmations: number): Observer {
  let knownSettled: Promise<Block> | undefined
  let knownFinal: Promise<bigint> | undefined
  const settled = () => {
    knownSettled ??= settledBlock(node, confirmations)
    return knownSettled
  }
  const receipts = new Map<string, Gathered>()
  const subject = {
    node,
    account,
    confirmations,
    settled,
    knownSettled: () => knownSettled,
    receipts,
  }
  const findUse = createUseFinder(node, account, settled)
  const checked = new Map<string, Promise<boolean>>()

  async function permission(
    asked: EvmPermission,
    grant: PermissionFacts,
  ): Promise<PermissionState> {
    const block = await settled()
    const name = `${account} ${block.hash} ${encodeJson(asked)}`
    const now = await recent(node, name, 4 * headLife(node), (shared) =>
      permissionState(shared, account, asked, block),
    )
    if (now.state !== 'used') return now
    if (isProxied(asked) && 'deadline' in asked) {
      const drawn = isUpTo(asked) ? await drawnBy(node, account, asked, block.number) : undefined
      return { ...(await findUse(asked, grant)), ...now, drawn }
    }
    const isSigned = ['eip3009', 'erc2612', 'permit2-permit'].includes(asked.standard)
    if (!isSigned || !('deadline' in asked) || grant.wasSubmitted) return now
    const found = await findUse(asked, grant)
    // A node's index of the logs can trail its state.
    return found ?? { state: 'unproved', mayYetShow: true }
  }

  async function isCanonical({ block, hash, at = Infinity }: Checkpoint): Promise<boolean> {
    const found = await findBlock(node, block)
    if (found) return found.hash === hash
    // A node that lacks the block may only be behind. Then its head is also older than the block.
    const head = await latestBlock(node)
    if (head.number < block && fromUnixSeconds(head.timestamp) > at) return false
    return (await readBlock(node, block)).hash === hash
  }

  /** What left in the token up to the revocation, beyond what the account itself sent. */
  async function outflow({ token }: EvmPermission, { outcome, sent }: Surroundings) {
    const { checkpoint, position = Infinity } = outcome
    const filter = { address: token, topics: [TRANSFER_TOPIC, pad(account)] }
    const logs = await logsIn(node, filter, checkpoint?.hash as Hex)
    const earlier = logs.filter(({ transactionIndex }) => Number(transactionIndex) <= position)
    let total = 0n
    for (const [hash, own] of Map.groupBy(earlier, ({ transactionHash }) => transactionHash)) {
      // A fee comes last. A spender that pays the fee manager must not pass for one.
      const isOwn = hash === outcome.hash || sent.has(hash ?? '')
      const moved = own.filter(
        (log) => !(isOwn && log === own.at(-1) && isFeeLog(node.network, log)),
      )
      const left = moved.reduce((sum, { data }) => sum + (data === '0x' ? 1n : BigInt(data)), 0n)
      total += max(left - (sent.get(hash ?? '') ?? 0n), 0n)
    }
    return total
  }

  return {
    async transaction(sent, { isLate } = { isLate: true }) {
      const { payload, hash } = sent
      if (payload.kind === 'tempo-transaction') return expiringState(subject, payload, sent, isLate)
      if (payload.kind === 'evm-relayed-transaction')
        return relayedState({ ...subject, permission }, payload.typedData, { hash, isLate })
      const is = await stateOf(subject, sent, isLate)
      const hasFailed = is.state === 'mined' ? !is.succeeded : is.state !== 'waiting'
      if (hasFailed) forgetReadings(node, account)
      return is
    },
    async gather(hashes, first) {
      const found = await gatherReceipts(node, hashes, { first, confirmations })
      for (const [hash, each] of found) receipts.set(hash, each)
      return found.size
    },
    explain: (rivals) => explain(subject, rivals),
    permission,

    async *redemptions({ grant }, since) {
      yield* redemptionsOf(node, grant, since, (await settled()).number)
    },

    async asOf() {
      const { number, hash, timestamp } = await settled()
      return { block: number, hash, at: fromUnixSeconds(timestamp) }
    },

    isCanonical(checkpoint) {
      const answer = checked.get(checkpoint.hash) ?? isCanonical(checkpoint)
      checked.set(checkpoint.hash, answer)
      return answer
    },

    finalBlock() {
      knownFinal ??= finalBlock(node)
      return knownFinal
    },

    after: async (block, asked: EvmPermission) =>
      permissionState(node, account, asked, await readBlock(node, block)),

    async before(block, asked: EvmPermission, surroundings) {
      const [state, left] = await Promise.all([
        readBlock(node, block - 1n).then((parent) => permissionState(node, account, asked, parent)),
        outflow(asked, surroundings),
      ])
      return { permission: state, outflow: left }
    },
  }
}
