import type { ComponentProps } from 'react'
import './field.css'

export function Switch({ on, children, ...props }: ComponentProps<'button'> & { on: boolean }) {
  return (
    <button type="button" role="switch" className="switch" aria-checked={on} {...props}>
      {children}
      <span className="switch-track" />
    </button>
  )
}
