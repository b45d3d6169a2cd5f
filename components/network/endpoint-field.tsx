import type { FamilyName } from '@/lib/chains/network'
import { TextField } from '../ui/field'
import { families } from './families'

type Props = { family: FamilyName; defaultValue?: string }

export function EndpointField({ family, defaultValue }: Props) {
  const hint =
    family === 'evm'
      ? 'Reins believes this node about balances and receipts. Use one you trust.'
      : 'Reins believes it about balances, and about which network it serves. Use one you trust, even for play money.'
  return (
    <TextField
      label={families[family].endpoint}
      name="rpcUrl"
      type="url"
      placeholder="https://"
      {...{ defaultValue, hint }}
    />
  )
}
