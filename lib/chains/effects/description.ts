import { inline } from '@/lib/base/text/visible'

/**
 * Words for a call that Reins cannot read. They say what it is called, and not what
 * it does, so they inform the owner and never decide.
 */
export type Description = {
  /** A signature that the agent's policy lists, or the ERC-7730 registry. */
  source: 'policy' | 'registry'
  name: string
  /** What the contract's makers say that it is for, such as "Repay loan". */
  purpose?: string
  fields: Field[]
}

export type Field = { label: string; value: string }

/** Gives the signature that has a selector, if the owner has listed one. */
export type Signatures = (selector: string) => string | undefined

const MAX_FIELDS = 20
const MAX_LENGTH = 200

/** The caller decides how many values there are and how long, and each is stored. */
export function bounded(fields: readonly Field[]): Field[] {
  const shown = fields
    .slice(0, MAX_FIELDS)
    .map(({ label, value }) => ({ label: inline(label), value: inline(value, MAX_LENGTH) }))
  const rest = fields.length - shown.length
  return rest > 0 ? [...shown, { label: 'And', value: `${rest} more, in the raw data` }] : shown
}
