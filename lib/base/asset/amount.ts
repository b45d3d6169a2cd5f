import { invalidParams } from '@/lib/base/errors/wallet-error'
import type { Asset } from './asset'

const MAX_LENGTH = 100
const EXACT_DIGITS = 15

/** Converts "12.5" to the smallest unit. Digits past `decimals` are dropped, or rounded up. */
export function toUnits(decimal: string, decimals: number, round: 'down' | 'up' = 'down'): bigint {
  const [whole = '', fraction = ''] = decimal.split('.')
  const units = BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, '0'))
  return round === 'up' && /[1-9]/.test(fraction.slice(decimals)) ? units + 1n : units
}

/** The exact amount in whole units, such as "2450.75". */
export function toDecimal(units: bigint, decimals: number): string {
  const digits = units.toString().padStart(decimals + 1, '0')
  const point = digits.length - decimals
  const fraction = digits.slice(point).replace(/0+$/, '')
  return fraction ? `${digits.slice(0, point)}.${fraction}` : digits.slice(0, point)
}

/** The exact amount for people, such as "2,450.75 USDC". It is never rounded. */
export function formatAmount(units: bigint, asset: Pick<Asset, 'symbol' | 'decimals'>): string {
  const [whole = '', fraction] = toDecimal(units, asset.decimals ?? 0).split('.')
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, ',')
  const unit = asset.decimals === undefined ? `units of ${asset.symbol}` : asset.symbol
  return `${grouped}${fraction ? `.${fraction}` : ''} ${unit}`
}

const stepOf = (units: bigint, digits: number) =>
  10n ** BigInt(Math.max(0, units.toString().length - digits))

/** The greatest amount with at most `digits` significant digits that is not above `units`. */
export function roundDown(units: bigint, digits: number): bigint {
  return units - (units % stepOf(units, digits))
}

/** The least amount with at most `digits` significant digits that is not below `units`. */
export function roundUp(units: bigint, digits: number): bigint {
  const step = stepOf(units, digits)
  return ((units + step - 1n) / step) * step
}

// Each captures the whole part and the fraction. A lone dot is always the decimal point.
const spellings = [
  /^(\d*)(?:[.,](\d*))?$/,
  /^([1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.(\d*))?$/,
  /^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d*))?$/,
  /^([1-9]\d{0,2}(?:[ '’_]\d{3})+)(?:[.,](\d*))?$/,
]

/** Reads an amount as people type or paste it, and returns it as a plain decimal. */
export function readDecimal(typed: string, field = 'amount'): string {
  if (typed.length > MAX_LENGTH)
    throw invalidParams(field, `is over ${MAX_LENGTH} characters long.`)
  // NFKC would read "10²" as 102, so only full-width forms and spaces are folded.
  const text = typed
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\s/g, ' ')
    .trim()
  if (/^[1-9]\d{0,2},\d{3}$/.test(text)) {
    const [small, large] = [plain(...text.split(',')), text.replace(',', '')]
    throw invalidParams(
      field,
      `"${text}" could mean ${small} or ${large}. Write it as one of those, without the comma.`,
    )
  }
  const match = /\d/.test(text) && spellings.map((each) => each.exec(text)).find(Boolean)
  if (!match) throw invalidParams(field, 'is not an amount. Write it like 1250 or 12.50.')
  return plain(match[1], match[2])
}

function plain(whole = '', fraction = ''): string {
  return toDecimal(BigInt(whole.replace(/\D/g, '') + fraction), fraction.length)
}

/** Reads a typed amount into the smallest unit, refusing digits that the asset cannot hold. */
export function readAmount(typed: string, decimals: number, field = 'amount'): bigint {
  const decimal = readDecimal(typed, field)
  assertPrecision(decimal, decimals, field)
  return toUnits(decimal, decimals)
}

export function assertPrecision(decimal: string, decimals: number, field: string): void {
  if (toUnits(decimal, decimals) !== toUnits(decimal, decimals, 'up'))
    throw invalidParams(field, `has more than the ${decimals} decimal places that this asset has.`)
}

/** JSON has already rounded a long number, so only a short one is surely what was written. */
export function asText(amount: string | number, field = 'amount'): string {
  if (typeof amount === 'string') return amount
  if (Number(amount.toPrecision(EXACT_DIGITS)) !== amount)
    throw invalidParams(field, 'has too many digits for a JSON number. Write it as a string.')
  return amount.toLocaleString('en-US', {
    useGrouping: false,
    maximumSignificantDigits: EXACT_DIGITS,
  })
}
