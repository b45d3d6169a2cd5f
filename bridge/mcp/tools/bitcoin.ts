import { z } from 'zod'
import { coinsSchema, signPsbtSchema } from '@/lib/api/provider/bitcoin'
import { receiptSchema } from '@/lib/api/provider/payments'
import { mayCover } from '@/lib/core/policy/coverage'
import { listsOf } from '@/lib/core/policy/lists'
import { canPayOthers } from '@/lib/core/policy/overlap'
import type { Policy } from '@/lib/core/policy/policy'
import { keyed, outcomeSchema, withKey } from '../receipt'
import { type Call, reads, spends, tool } from '../tool'
import { waitOrWithdraw } from '../waiting'
import { chainArgument, keyArgument, reasonArgument } from './arguments'

const chain = chainArgument.describe('"bitcoin" or "bitcoin-testnet".')

/** A policy in dollars may cover BTC by its terms, and still be for other networks or for swaps. */
function spendsBitcoin(policy: Policy): boolean {
  const { chains } = listsOf(policy.conditions)
  const isThere = chains.size === 0 || [...chains].some((each) => each.startsWith('bip122:'))
  if (policy.extensions.asset === 'BTC') return true
  return mayCover(policy.extensions, 'BTC') && isThere && canPayOthers(policy)
}

const signedSchema = outcomeSchema.extend({ psbt: z.string().optional() })

/** Unlike other signatures, this one is the result: its caller has to pass it on. */
async function askForPsbt({ wallet }: Call, method: string, params: object) {
  const answer = await wallet.request(method, [params])
  const { signature } = receiptSchema.parse(answer)
  return { ...outcomeSchema.parse(answer), ...(signature && { psbt: signature }) }
}

export const listCoins = tool({
  name: 'reins_list_coins',
  title: 'List spendable Bitcoin coins',
  description:
    'The unspent outputs that a PSBT may spend, with `units` in satoshis, and the change address.',
  annotations: reads,
  listedWhen: spendsBitcoin,
  input: z.strictObject({ chain }),
  output: coinsSchema,
  run: async (query, { wallet }) =>
    coinsSchema.parse(await wallet.request('aesp_listCoins', [query])),
})

export const signPsbt = tool({
  name: 'reins_sign_psbt',
  title: 'Sign a Bitcoin PSBT',
  description:
    'Signs your inputs in a Bitcoin PSBT. For a plain payment, use reins_pay. Anyone can send the signed `psbt`, so treat it as paid. If "pending", repeat the call with the same idempotencyKey.',
  annotations: spends,
  listedWhen: spendsBitcoin,
  input: z.strictObject({
    psbt: signPsbtSchema.shape.psbt.describe('In base64 or hex.'),
    broadcast: signPsbtSchema.shape.broadcast.describe('Also send it. Every input must be yours.'),
    chain,
    reason: reasonArgument,
    idempotencyKey: keyArgument,
  }),
  output: signedSchema.extend(keyed),
  run: (asked, call) =>
    withKey(call, asked.idempotencyKey, async (idempotencyKey) => {
      const first = await askForPsbt(call, 'aesp_signPsbt', { ...asked, idempotencyKey })
      return waitOrWithdraw(call, first, (requestId, waitSeconds) =>
        askForPsbt(call, 'aesp_getRequest', { requestId, waitSeconds }),
      )
    }),
})
