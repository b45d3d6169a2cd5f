import type { ActivityFilter } from '@/lib/api/owner/commands/activity'
import { ExportCsv } from '../ui/export-csv'
import { useWallet } from '../wallet/context'
import { csvHeader, csvLines } from './csv'
import { stretches } from './stretches'

/** Saves every row that `filter` passes. */
export function ExportButton({ filter, disabled }: { filter: ActivityFilter; disabled: boolean }) {
  const { call } = useWallet()

  async function* pages() {
    for await (const { rows, next } of stretches(call, filter))
      yield { rows: rows.map(csvLines), isLast: !next }
  }

  return (
    <ExportCsv
      name={`reins-activity-${new Date().toISOString().slice(0, 10)}`}
      header={csvHeader}
      pages={pages}
      noun="request"
      whenEmpty="There is no activity to export."
      disabled={disabled}
    />
  )
}
