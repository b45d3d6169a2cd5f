import { LoaderCircle, type LucideIcon } from 'lucide-react'
import type { ComponentProps } from 'react'
import { useAction } from './use-action'
import './button.css'

export type ButtonProps = ComponentProps<'button'> & {
  variant?: 'primary' | 'secondary' | 'quiet' | 'danger' | 'freeze'
  small?: boolean
  icon?: LucideIcon
  /** Shows a spinner. The button stays enabled, so that it keeps the keyboard's focus. */
  busy?: boolean
}

export function Button({ variant = 'secondary', small, icon, busy, ...props }: ButtonProps) {
  const Icon = busy ? LoaderCircle : icon
  return (
    <button
      type="button"
      className="button"
      data-variant={variant}
      data-small={small}
      aria-busy={busy}
      {...props}
    >
      {Icon && <Icon aria-hidden className={busy ? 'spin' : undefined} />}
      {props.children}
    </button>
  )
}

type IconButtonProps = Omit<ButtonProps, 'children'> & { icon: LucideIcon; label: string }

export function IconButton({ label, ...props }: IconButtonProps) {
  return <Button variant="quiet" small data-icon aria-label={label} title={label} {...props} />
}

/** A button that does one thing, with no form around it to show a failure. */
export function ActionButton({ onAct, ...props }: ButtonProps & { onAct(): unknown }) {
  const { busy, run } = useAction('as-toast')
  return <Button {...props} busy={busy} onClick={() => run(onAct)} />
}
