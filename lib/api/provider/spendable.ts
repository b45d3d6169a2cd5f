/** What `aesp_getSpendable` gives. Amounts are in whole units, and none needs the owner. */
import { z } from 'zod'

export const spendableSchema = z.object({
  /** The answer in sentences, with the conditions that the figures leave out. */
  summary: z.string(),
  /** One for each policy in force. */
  spendable: z.array(
    z.object({
      policyId: z.string(),
      asset: z.string(),
      /** The most that can be paid now: in all, and at once. Null while a balance is unknown. */
      total: z.string().nullable(),
      perPayment: z.string().nullable(),
      /** Only where the policy allows swaps: the most that can be sold now, and the percent that one may lose. */
      swaps: z.object({ total: z.string().nullable(), maxSlippage: z.number() }).optional(),
      /** Only for a remote agent: what its own address holds for purchases. */
      float: z.string().optional(),
      /** By window, what is left of each limit. */
      left: z.record(z.string(), z.string()),
      /** On each network in use that the policy allows. Null if its node did not answer. */
      balances: z.array(
        z.object({
          chain: z.string(),
          network: z.string(),
          amount: z.string().nullable(),
          /** Only where `asset` is USD: what `amount` is made of. With no price now, `dollars` is null. */
          assets: z
            .array(
              z.object({
                asset: z.string(),
                amount: z.string().nullable(),
                dollars: z.string().nullable(),
              }),
            )
            .optional(),
        }),
      ),
    }),
  ),
})

export type SpendableReport = z.output<typeof spendableSchema>
