import type { AccountView } from '@/lib/owner/views'
import { MoneyBadge } from '../network/money-badge'
import { CopyButton } from '../ui/copy'
import { Foreign, FullAddress } from '../ui/text'
import { useNetwork } from '../wallet/context'
import { QrCode } from './qr-code'

export function Receive({ account }: { account: AccountView }) {
  const network = useNetwork()
  return (
    <div className="receive stack">
      <QrCode text={account.address} label="QR code of the address" />
      <div className="receive stack tight">
        <FullAddress address={account.address} />
        <CopyButton text={account.address} small>
          Copy address
        </CopyButton>
      </div>
      <p className="note">
        Send on{' '}
        <strong>
          <Foreign text={network.name} />
        </strong>{' '}
        (chain {network.chainId}) <MoneyBadge money={network.money} />
      </p>
    </div>
  )
}
