/** What a policy says of swaps. */
import { z } from 'zod'
import { DEFAULT_SLIPPAGE } from '@/lib/chains/effects/swap-value'

const MAX_SLIPPAGE = 50

const problem = `must be a percentage from 0 to ${MAX_SLIPPAGE} with at most two decimals, such as 1 or "0.5%"`

/** A number of percent, written with or without the sign. */
export const slippageSchema = z
  .union([z.number(), z.string()], problem)
  .transform((written) => String(written).trim().replace(/\s*%$/, ''))
  .pipe(z.string().regex(/^(\d{1,2}|\d{0,2}\.\d{1,2}0{0,16})$/, problem))
  .transform(Number)
  .pipe(z.number().max(MAX_SLIPPAGE, problem))

type Terms = {
  conditions: { allowListMethods?: readonly string[] | undefined }
  extensions: { asset?: string | undefined; maxSlippage?: number | undefined }
}

/** The method must be listed outright: an empty list, which admits any other, does not allow it. */
export const maySwap = ({ conditions }: Pick<Terms, 'conditions'>) =>
  conditions.allowListMethods?.includes('swap') ?? false

/** In percent. */
export const slippageOf = ({ extensions }: Pick<Terms, 'extensions'>) =>
  extensions.maxSlippage ?? DEFAULT_SLIPPAGE
