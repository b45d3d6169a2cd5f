import { FullAddress } from '../ui/text'

type Props = { hash: string; explorerUrl: string | undefined }

/** The query stays at the end: Solana's explorer names its cluster there. */
function transactionUrl(explorerUrl: string, hash: string): string {
  const url = new URL(explorerUrl)
  url.pathname = `${url.pathname.replace(/\/$/, '')}/tx/${hash}`
  return url.href
}

export function TransactionLink({ hash, explorerUrl }: Props) {
  if (!explorerUrl) return <FullAddress address={hash} />
  return (
    <a href={transactionUrl(explorerUrl, hash)} target="_blank" rel="noreferrer">
      <FullAddress address={hash} />
    </a>
  )
}
