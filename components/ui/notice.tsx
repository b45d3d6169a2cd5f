import { CircleCheck, Info, OctagonAlert, Snowflake, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import './notice.css'

const icons = {
  neutral: Info,
  good: CircleCheck,
  caution: TriangleAlert,
  danger: OctagonAlert,
  frost: Snowflake,
}

export type Tone = keyof typeof icons

type Props = {
  tone?: Tone
  /** Whether a screen reader should interrupt to say it. */
  alert?: boolean
  action?: ReactNode
  children: ReactNode
}

export function Notice({ tone = 'neutral', alert, action, children }: Props) {
  const Icon = icons[tone]
  return (
    <div className="notice" data-tone={tone} role={alert ? 'alert' : undefined}>
      <Icon aria-hidden />
      <div className="grow">{children}</div>
      {action}
    </div>
  )
}

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }) {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  )
}
