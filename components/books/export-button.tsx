import { movementLine, movementsHeader } from '@/lib/api/books/csv'
import type { Period } from '@/lib/api/owner/commands/books'
import { ExportCsv } from '../ui/export-csv'
import { useWallet } from '../wallet/context'

type Props = { period: Period; name: string; disabled: boolean }

/** Saves the period's movements. */
export function ExportMovements({ period, name, disabled }: Props) {
  const { call } = useWallet()

  async function* pages() {
    let cursor: string | undefined
    do {
      const { movements, next } = await call('books.history', { ...period, cursor })
      cursor = next
      yield { rows: movements.map(movementLine), isLast: !next }
    } while (cursor !== undefined)
  }

  return (
    <ExportCsv
      name={name}
      header={movementsHeader}
      pages={pages}
      noun="movement"
      whenEmpty="Nothing moved in this period."
      disabled={disabled}
    />
  )
}
