import { z } from 'zod'
import { codeOf, WalletError } from '@/lib/base/errors/wallet-error'
import { ReinsError } from '../error'
import { asTyped } from '../invocation'

export const problemSchema = z.object({
  reason: z.string().describe('Such as POLICY_DENIED.'),
  message: z.string().describe('Says what to do next.'),
  code: z.number(),
  details: z.record(z.string(), z.unknown()).optional(),
})

export type Problem = z.output<typeof problemSchema>

export function problemOf(error: unknown): Problem {
  if (error instanceof WalletError) {
    const { reason, message, details } = error
    return { reason, message, code: codeOf(reason), details }
  }
  if (error instanceof ReinsError) {
    const { reason = 'NODE_ERROR', code, data } = error
    const message = asTyped(error.message)
    const { reason: _, ...details } = error.reason ? Object(data) : { reason, data }
    return { reason, message, code, ...(Object.keys(details).length > 0 && { details }) }
  }
  console.error(error)
  return {
    reason: 'INTERNAL',
    message:
      'The bridge hit an unexpected error. If this was a payment, it may have gone through: repeat it only with the same idempotencyKey.',
    code: codeOf('INTERNAL'),
  }
}

/** A refusal that names one of the wallet's parameters, reworded to name the tool's argument. */
export function inToolTerms(problem: Problem, argumentFor: Record<string, string> = {}): Problem {
  const [field, argument] =
    Object.entries(argumentFor).find(([name]) => name === problem.details?.field) ?? []
  if (!argument) return problem
  const message = problem.message.replace(`${field}: `, `${argument}: `)
  return { ...problem, message, details: { ...problem.details, field: argument } }
}
