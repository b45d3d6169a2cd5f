import { writeFile } from 'node:fs/promises'
import type { FetchResult } from '../x402'
import type { Context } from './context'
import { type Outcome, outcomeOf } from './exit'
import { printableText } from './terminal'

const outcomes: Record<FetchResult['status'], Outcome> = {
  free: 'ok',
  paid: 'ok',
  pending: 'pending',
  unknown: 'unknown',
  refused: 'refused',
  expired: 'refused',
}

function outcomeOfFetch({ status, error, response }: FetchResult): Outcome {
  if (status === 'refused' && error) return outcomeOf(error)
  const isDelivered = response !== undefined && response.status < 400
  return outcomes[status] === 'ok' && !isDelivered ? 'failed' : outcomes[status]
}

/** The body goes to stdout or to `file`, byte for byte. A terminal gets only what is safe to show. */
export async function showFetched(context: Context, result: FetchResult, file?: string) {
  const { status, message, requestId, response } = result
  const bytes = response && Buffer.from(response.body, response.bodyEncoding)
  context.endAs(outcomeOfFetch(result))
  if (context.json) context.print(result, [])
  else {
    const isOpen = status === 'pending' || status === 'unknown'
    const next = isOpen ? [`Follow it with: reins status ${requestId} --wait 60`] : []
    context.note(result, [message, ...next])
  }
  if (!bytes) return
  if (file) return writeFile(file, bytes)
  if (context.json) return
  if (process.stdout.isTTY && response.bodyEncoding === 'base64')
    context.note(result, ['The body is binary, so it is shown in base64. --output saves it as is.'])
  process.stdout.write(process.stdout.isTTY ? `${printableText(response.body)}\n` : bytes)
}
