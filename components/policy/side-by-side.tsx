import type { ReactNode } from 'react'
import './policy.css'

/** A dialog's fields, with what they would mean kept in view beside them. */
export function SideBySide({ preview, children }: { preview: ReactNode; children: ReactNode }) {
  return (
    <div className="policy-editor">
      <div className="stack">{children}</div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section className="policy-outcome stack" aria-label="Preview" tabIndex={0}>
        {preview}
      </section>
    </div>
  )
}
