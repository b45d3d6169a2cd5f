/** What the commands that spend have in common. */
import { randomUUID } from 'node:crypto'
import type { Command } from 'commander'
import {
  type Receipt,
  receiptSchema,
  repeatSchema,
  type Verdict,
  verdictSchema,
} from '@/lib/api/provider/payments'
import { ReinsError, refusal } from '../error'
import type { Connection } from '../link/connection'
import type { Context } from './context'
import { outcomeOf } from './exit'
import { parseWait } from './receipt'

export type Sending = {
  chain?: string
  reason?: string
  idempotencyKey?: string
  wait: number
  dryRun?: boolean
}

export const withSendingOptions = (
  command: Command,
  dryRun: string,
  usualChain = 'the connection’s',
) =>
  command
    .option('--chain <network>', `a name or chain id (default: ${usualChain})`)
    .option('--reason <text>', 'shown to the owner, as the agent’s unverified words')
    .option('--idempotency-key <key>', 'the same key gives the first result, and never pays twice')
    .option('--wait <seconds>', 'how long to wait for the owner', parseWait, 30)
    .option('--dry-run', dryRun)

const VERDICTS = {
  allow: ['ok', 'It would be allowed.'],
  review: ['pending', 'It would wait for the owner.'],
  deny: ['refused', 'It would be refused.'],
} as const

export function showVerdict({ print, endAs }: Context, verdict: Verdict, head = [verdict.summary]) {
  const [outcome, sentence] = VERDICTS[verdict.decision]
  print(verdict, [...head, sentence, ...verdict.findings.map(({ message }) => message)])
  endAs(outcome)
}

export async function check(context: Context, wallet: Connection, method: string, asked: object) {
  const verdict = await wallet.request('aesp_check', [{ method, params: [asked] }])
  showVerdict(context, verdictSchema.parse(verdict))
}

export async function send(
  context: Context,
  wallet: Connection,
  method: string,
  asked: { idempotencyKey?: string | undefined },
  waitSeconds: number,
): Promise<Receipt> {
  // Every payment has a key, so that one whose answer is lost can safely be asked for again.
  const { idempotencyKey = randomUUID() } = asked
  let isAsked = false
  try {
    const first = receiptSchema.parse(await wallet.request(method, [{ ...asked, idempotencyKey }]))
    const { requestId, status, duplicate } = first
    // What a swap bought is known only once it is mined.
    const isOpen = status === 'pending' || (status === 'submitted' && method === 'aesp_swap')
    if (!isOpen || duplicate || waitSeconds === 0) return first
    isAsked = true
    if (status === 'pending')
      context.note(first, [
        `Waiting up to ${waitSeconds} s for the owner. The request is ${requestId}.`,
      ])
    const last = await wallet.request('aesp_getRequest', [{ requestId, waitSeconds }])
    return { ...repeatSchema.parse(first), ...receiptSchema.parse(last) }
  } catch (error) {
    if (!(error instanceof ReinsError && (isAsked || outcomeOf(error) === 'unknown'))) throw error
    throw refusal(
      'DISCONNECTED',
      `Reins did not say how the payment ended, and it may still be made. Run the same command with --idempotency-key ${idempotencyKey}, which cannot pay twice.`,
      { outcomeUnknown: true, idempotencyKey },
    )
  }
}
