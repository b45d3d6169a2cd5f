import { History } from 'lucide-react'
import { useCallback, useState } from 'react'
import { Button } from '../ui/button'
import { Empty, Loaded } from '../ui/states'
import { useWallet } from '../wallet/context'
import { useQuery } from '../wallet/use-query'
import { ActivityRow } from './activity-row'

type Props = {
  /** Without one, every account's activity. */
  accountId?: string | undefined
  pageSize: number
  paged?: boolean
  /** Shows the review that speeding up or cancelling has started. */
  onReview(reviewId: string): void
}

export function ActivityList({ accountId, pageSize, paged, onReview }: Props) {
  const { call } = useWallet()
  /** The last id of each page before this one. */
  const [cursors, setCursors] = useState<number[]>([])
  const before = cursors.at(-1)
  // One row more than is shown says whether there is an older page.
  const load = useCallback(
    () => call('activity.list', { accountId, before, limit: pageSize + 1 }),
    [call, accountId, before, pageSize],
  )
  const query = useQuery(load, { pause: 200 })
  const last = query.data && query.data.length > pageSize ? query.data[pageSize - 1] : undefined
  return (
    <>
      <div className="card">
        <Loaded query={query} what="activity">
          {(entries) =>
            entries.length === 0 ? (
              <Empty icon={History} title="No activity yet">
                Every request shows here, with the rule that decided it.
              </Empty>
            ) : (
              <ul className="rows">
                {entries.slice(0, pageSize).map((entry) => (
                  <ActivityRow key={entry.id} entry={entry} onReview={onReview} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </div>
      {paged && (last || cursors.length > 0) && (
        <nav className="actions" aria-label="Pages of activity">
          <Button
            small
            disabled={cursors.length === 0}
            onClick={() => setCursors(cursors.slice(0, -1))}
          >
            Newer
          </Button>
          <Button small disabled={!last} onClick={() => last && setCursors([...cursors, last.id])}>
            Older
          </Button>
        </nav>
      )}
    </>
  )
}
