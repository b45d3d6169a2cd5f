import { type ReactNode, useEffect, useRef } from 'react'

type Props = { title: string; lead?: ReactNode; above?: ReactNode; children: ReactNode }

/** A screen with one thing to do, such as unlocking or a step of the set-up. */
export function Panel({ title, lead, above, children }: Props) {
  const panel = useRef<HTMLElement>(null)

  useEffect(() => {
    const first = panel.current?.querySelector<HTMLElement>('input, textarea') ?? panel.current
    first?.focus({ preventScroll: true })
  }, [])

  return (
    <main ref={panel} className="panel" tabIndex={-1}>
      {above}
      <div className="stack tight">
        <h1>{title}</h1>
        {lead && <p className="lead">{lead}</p>}
      </div>
      {children}
    </main>
  )
}
