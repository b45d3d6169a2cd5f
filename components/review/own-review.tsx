import { useEffect } from 'react'
import { useUnlocked } from '../wallet/context'
import { Review } from './review'

/** A review that the owner has just started, shown where they started it until it is decided. */
export function OwnReview({ reviewId, onGone }: { reviewId: string; onGone(): void }) {
  const review = useUnlocked().reviews.find(({ id }) => id === reviewId)
  useEffect(() => {
    if (!review) onGone()
  }, [review, onGone])
  return review && <Review key={review.id} review={review} />
}
