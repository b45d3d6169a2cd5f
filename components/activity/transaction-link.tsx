import { FullAddress } from '../ui/text'

type Props = { hash: string; explorerUrl: string | undefined }

export function TransactionLink({ hash, explorerUrl }: Props) {
  if (!explorerUrl) return <FullAddress address={hash} />
  return (
    <a href={`${explorerUrl.replace(/\/$/, '')}/tx/${hash}`} target="_blank" rel="noreferrer">
      <FullAddress address={hash} />
    </a>
  )
}
