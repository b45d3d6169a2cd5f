import { Inbox } from 'lucide-react'
import { ReviewQueue } from '../../review/queue'
import { Empty } from '../../ui/states'
import { useUnlocked } from '../../wallet/context'
import { Page } from '../page'

export function ReviewsPage() {
  const { reviews } = useUnlocked()
  return (
    <Page
      title="Reviews"
      lead="Requests that no policy covers. Nothing is signed until you decide."
    >
      <ReviewQueue />
      {reviews.length === 0 && (
        <div className="card">
          <Empty icon={Inbox} title="Nothing is waiting">
            When an agent asks for more than its policies allow, you decide here or in the popup.
          </Empty>
        </div>
      )}
    </Page>
  )
}
