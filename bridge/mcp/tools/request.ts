import { z } from 'zod'
import { tidy } from '../../fetch/sweep'
import { askWallet, inTime, lookUp, outcomeSchema, swapOutcomeSchema } from '../receipt'
import { tool } from '../tool'
import { waitForOwner } from '../waiting'
import { requestIdArgument } from './arguments'
import { briefly, fetchedSchema, finishFetch } from './fetch'

const input = z.strictObject({ requestId: requestIdArgument })

export const status = tool({
  name: 'reins_status',
  title: 'Follow a request',
  description:
    'Follows an earlier request, waiting a while for the owner, and finishes an approved or `delivering` fetch. Safe to repeat. "submitted" or "signed": on its way. "confirmed" or "paid": done. "unknown": may be paid, so do not pay again. "refused", "expired" or "failed": not paid.',
  // Not read-only: it delivers an approved fetch.
  annotations: {
    readOnlyHint: false,
    destructiveHint: false,
    idempotentHint: true,
    openWorldHint: true,
  },
  input,
  output: fetchedSchema.partial().extend({
    ...swapOutcomeSchema.partial().shape,
    status: z.enum([...outcomeSchema.shape.status.options, ...fetchedSchema.shape.status.options]),
  }),
  brief: briefly,
  async run({ requestId }, call) {
    const look = async (id: string, seconds: number) =>
      (await finishFetch(call, id, seconds)) ?? (await lookUp(call)(id, seconds))
    const following = look(requestId, 0).then((first) => waitForOwner(call, first, look))
    return inTime(call, following, 'This is taking long, and goes on. Call reins_status again.')
  },
})

export const cancel = tool({
  name: 'reins_cancel',
  title: 'Withdraw a pending request',
  description:
    'Withdraws a request that waits for the owner. `cancelled` is false if it is too late.',
  annotations: {
    readOnlyHint: false,
    destructiveHint: true,
    idempotentHint: true,
    openWorldHint: false,
  },
  input,
  output: outcomeSchema.extend({ cancelled: z.boolean() }),
  async run({ requestId }, call) {
    // The request's own error is no failure of this call.
    const { error, ...outcome } = await askWallet(call, 'aesp_cancelRequest', { requestId })
    await tidy(call.wallet, call.home)
    return { ...outcome, cancelled: ['refused', 'expired'].includes(outcome.status) }
  },
})
