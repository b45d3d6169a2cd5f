import type { ReactNode } from 'react'
import { Button } from './button'
import { DialogButton } from './dialog-button'
import { Form } from './form'

type Props = { what: string; onRemove(): Promise<unknown>; children: ReactNode }

/** Says what a removal will do before doing it, and shows in place why it was refused. */
export function RemoveButton({ what, onRemove, children }: Props) {
  const title = `Remove ${what}`
  return (
    <DialogButton label="Remove" title={title} aria-label={title} variant="quiet" small>
      {(close) => (
        <Form
          submit="Remove"
          onSubmit={() => onRemove().then(close)}
          secondary={<Button onClick={close}>Keep</Button>}
        >
          <p>{children}</p>
        </Form>
      )}
    </DialogButton>
  )
}
