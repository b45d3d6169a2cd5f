import { Dialog } from '../ui/dialog'
import { type Errand, ErrandView, titleOf } from './errand'

export function ErrandDialog({ errand, onClose }: { errand: Errand; onClose(): void }) {
  return (
    <Dialog title={titleOf(errand)} onClose={onClose}>
      <ErrandView {...errand} onDone={onClose} />
    </Dialog>
  )
}
