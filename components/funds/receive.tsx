import { MoneyBadge } from '../network/money-badge'
import { CopyButton } from '../ui/copy'
import { Foreign, FullAddress } from '../ui/text'
import { type OwnAccount, useAddressOf, useNetwork, useUnlocked } from '../wallet/context'
import { QrCode } from './qr-code'

const either = new Intl.ListFormat('en-GB', { type: 'disjunction' })

const cautions = {
  evm: 'Other tokens stay hidden until you add them.',
  solana:
    'This is the wallet’s address, not a token account’s. Other tokens stay hidden until you add them.',
  bitcoin:
    'This is a Taproot address. Send no inscriptions or runes: Reins would spend them as plain bitcoin.',
}

export function Receive({ account }: { account: OwnAccount }) {
  const network = useNetwork()
  const address = useAddressOf(account)
  const added = useUnlocked().tokens.filter(({ chainId }) => chainId === network.chainId)
  const symbols = [
    network.usdc ? 'USDC' : [],
    added.map(({ symbol }) => symbol),
    network.coin,
  ].flat()
  return (
    <div className="receive stack">
      <QrCode text={address} label="QR code of the address" />
      <div className="receive stack tight">
        <FullAddress address={address} />
        <CopyButton text={address} small>
          Copy address
        </CopyButton>
      </div>
      <div className="receive stack tight">
        <p>
          Send <Foreign text={either.format(new Set(symbols))} /> on{' '}
          <strong>
            <Foreign text={network.name} />
          </strong>
          {network.family === 'evm' && ` (chain ${network.chainId})`}{' '}
          <MoneyBadge money={network.money} />
        </p>
        <p className="note">{cautions[network.family]}</p>
      </div>
    </div>
  )
}
