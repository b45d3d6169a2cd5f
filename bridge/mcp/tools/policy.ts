import { z } from 'zod'
import { escalations, scopes } from '@/lib/core/policy/policy'
import { askWallet, lookUp, outcomeSchema } from '../receipt'
import { tool } from '../tool'
import { waitOrWithdraw } from '../waiting'

const limit = z.union([z.string(), z.number()], 'must be an amount, such as "12.5"')
const names = z.array(z.union([z.string(), z.number()]))

/** Only a guide for the model. The wallet reads the policy, and names any field that is wrong. */
const policySchema = z.looseObject(
  {
    id: z.string().optional().describe('To replace that policy.'),
    conditions: z
      .looseObject(
        {
          maxAmountPerTx: limit,
          maxAmountPerDay: limit,
          maxAmountPerWeek: limit,
          maxAmountPerMonth: limit,
          minBalanceAfter: limit,
          allowListAddresses: z.array(z.string()),
          allowListChains: names,
          allowListMethods: z.array(z.string()),
          timeWindow: z.object({ start: z.string(), end: z.string() }),
          requireReviewBeforeFirstPay: z.boolean(),
        },
        'must be an object, such as { "maxAmountPerDay": "100" }',
      )
      .partial(),
    scope: z.enum(scopes).optional(),
    escalation: z.enum(escalations).optional(),
    expiresAt: z.string().optional(),
    extensions: z
      .looseObject({
        asset: z.string().describe('Or "USD".'),
        assets: z.array(z.string()),
        maxSlippage: z.number(),
        name: z.string(),
      })
      .partial()
      .optional(),
  },
  'must be a policy: an object with "conditions"',
)

export const proposePolicy = tool({
  name: 'reins_propose_policy',
  title: 'Propose a policy',
  description:
    'Asks the owner for other limits, when the user wants them. A replacement drops what it leaves out, so start from yault_list_agents.',
  annotations: {
    readOnlyHint: false,
    destructiveHint: false,
    idempotentHint: true,
    openWorldHint: false,
  },
  input: z.strictObject({ policy: policySchema.describe('The whole policy.') }),
  output: outcomeSchema,
  async run({ policy }, call) {
    const first = await askWallet(call, 'aesp_submitProposal', { policy })
    return waitOrWithdraw(call, first, lookUp(call))
  },
})
