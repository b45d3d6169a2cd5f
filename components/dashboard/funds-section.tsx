import { useState } from 'react'
import type { Errand } from '../funds/errand'
import { ErrandDialog } from '../funds/errand-dialog'
import { FundsCard } from '../funds/funds-card'
import { NetworkPicker } from '../network/network-picker'
import { Section } from '../ui/layout'
import type { OwnAccount } from '../wallet/context'

export function FundsSection({ account }: { account: OwnAccount }) {
  const [errand, setErrand] = useState<Errand>()
  return (
    <Section title="Funds" actions={<NetworkPicker />}>
      <FundsCard account={account} onErrand={setErrand} />
      {errand && <ErrandDialog errand={errand} onClose={() => setErrand(undefined)} />}
    </Section>
  )
}
