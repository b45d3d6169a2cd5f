import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'
import type { Query } from '../wallet/use-query'
import { Button } from './button'
import { Notice } from './notice'
import { Foreign } from './text'

type EmptyProps = { icon: LucideIcon; title: string; action?: ReactNode; children: ReactNode }

export function Empty({ icon: Icon, title, action, children }: EmptyProps) {
  return (
    <div className="empty">
      <Icon aria-hidden />
      <strong>{title}</strong>
      <p className="note">{children}</p>
      {action}
    </div>
  )
}

export function Loading({ what }: { what: string }) {
  return <div className="skeleton" role="status" aria-label={`Loading ${what}`} />
}

type LoadedProps<Data> = { query: Query<Data>; what: string; children(data: Data): ReactNode }

/** A query's data, or its loading or failed state. */
export function Loaded<Data>({ query, what, children }: LoadedProps<Data>) {
  if (query.data !== undefined) return children(query.data)
  if (!query.problem) return <Loading what={what} />
  const retry = (
    <Button small onClick={query.retry}>
      Try again
    </Button>
  )
  return (
    <Notice tone="caution" alert action={retry}>
      Could not load {what}. <Foreign text={query.problem.message} />
    </Notice>
  )
}
