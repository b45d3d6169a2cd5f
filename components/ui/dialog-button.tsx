import { type ReactNode, useState } from 'react'
import { Button, type ButtonProps } from './button'
import { Dialog } from './dialog'

type Props = Omit<ButtonProps, 'children' | 'title'> & {
  label: string
  /** The dialog's title, where the label would not do. */
  title?: string
  children(close: () => void): ReactNode
}

/** A button, and the dialog that it opens. */
export function DialogButton({ label, title = label, children, ...button }: Props) {
  const [open, setOpen] = useState(false)
  const close = () => setOpen(false)
  return (
    <>
      <Button aria-haspopup="dialog" {...button} onClick={() => setOpen(true)}>
        {label}
      </Button>
      {open && (
        <Dialog title={title} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  )
}
