import { type ReactNode, useEffect, useRef } from 'react'

type Props = { title: string; lead?: ReactNode; actions?: ReactNode; children: ReactNode }

export function Page({ title, lead, actions, children }: Props) {
  const heading = useRef<HTMLHeadingElement>(null)

  // A hash route loads no document, so nothing else tells a screen reader that the page changed.
  useEffect(() => heading.current?.focus(), [])

  return (
    <main className="page">
      <div className="page-title row wrap">
        <div className="grow">
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {lead && <p className="lead">{lead}</p>}
        </div>
        {actions}
      </div>
      {children}
    </main>
  )
}
