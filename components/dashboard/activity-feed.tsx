import { type ComponentProps, useState } from 'react'
import { ActivityList } from '../activity/activity-list'
import { OwnReview } from '../review/own-review'
import { Dialog } from '../ui/dialog'

/** Paged activity, with the review for speeding up or cancelling in a dialog. */
export function ActivityFeed(
  props: Pick<ComponentProps<typeof ActivityList>, 'accountId' | 'filter' | 'pageSize'>,
) {
  const [reviewId, setReviewId] = useState<string>()
  const close = () => setReviewId(undefined)
  return (
    <>
      <ActivityList
        key={JSON.stringify([props.accountId, props.filter])}
        {...props}
        paged
        onReview={setReviewId}
      />
      {reviewId && (
        <Dialog title="Review" onClose={close}>
          <OwnReview reviewId={reviewId} onGone={close} />
        </Dialog>
      )}
    </>
  )
}
