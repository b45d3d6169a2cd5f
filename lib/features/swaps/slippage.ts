import { asText, readDecimal, toDecimal, toUnits } from '@/lib/base/asset/amount'
import { invalidParams } from '@/lib/base/errors/wallet-error'

/** Slippage is counted in millionths. */
export const WHOLE = 1_000_000n
const PERCENT_DECIMALS = 4
const PERCENT = 10n ** BigInt(PERCENT_DECIMALS)
const MOST = 50n * PERCENT
/** Below this a bare number is as likely a fraction, and above it, basis points. */
const PLAINLY_PERCENT = { from: PERCENT / 10n, to: 5n * PERCENT }

const spelling =
  /^(?<figure>[\d.,]+) ?(?:(?<percent>%|percent|pct)|(?<bps>bps?|bips|basis points?))?$/i

/** A caller's `maxSlippage`, in millionths. */
export function readSlippage(written: string | number): bigint {
  const field = 'maxSlippage'
  const found = spelling.exec(asText(written, field).replace(/\s+/g, ' '))?.groups
  if (!found?.figure)
    throw invalidParams(field, 'must be a percentage, such as "0.5%" or "50 bps".')
  const figure = readDecimal(found.figure, field)
  const slippage = toUnits(figure, found.bps ? PERCENT_DECIMALS - 2 : PERCENT_DECIMALS)
  if (!found.percent && !found.bps && figure !== '0') {
    const ambiguous = (other: string) =>
      invalidParams(field, `${figure} could mean "${figure}%" or "${other}". Write one of those.`)
    if (slippage > PLAINLY_PERCENT.to) throw ambiguous(`${figure} bps`)
    if (slippage < PLAINLY_PERCENT.from) throw ambiguous(`${toDecimal(toUnits(figure, 18), 16)}%`)
  }
  if (slippage > MOST) throw invalidParams(field, `must be at most ${MOST / PERCENT}%.`)
  return slippage
}
