import { useId } from 'react'
import { type Column, scaleFor } from './columns'

const HEIGHT = 132
const HEADROOM = 6
/** The least height of a bar, so that a small payment does not vanish beside a large budget. */
const SLIVER = 2
const MIN_SLOTS = 7

type Props = {
  columns: Column[]
  limit: bigint | undefined
  summary: string
  describe(column: Column): string
}

/** Widths are percentages, so the drawing fits any card without stretching its lines. */
export function Plot({ columns, limit, summary, describe }: Props) {
  const hatch = useId()
  const scale = scaleFor(columns, limit)
  const rise = (amount: bigint) => scale(amount) * (HEIGHT - HEADROOM)
  const heightOf = (amount: bigint) => (amount === 0n ? 0 : Math.max(SLIVER, rise(amount)))
  const slot = 100 / columns.length
  const width = (100 / Math.max(columns.length, MIN_SLOTS)) * 0.7
  return (
    <svg className="plot" height={HEIGHT} role="img" aria-label={summary}>
      <pattern
        id={hatch}
        width={4}
        height={4}
        patternUnits="userSpaceOnUse"
        patternTransform="rotate(45)"
      >
        <rect className="plot-hatch" width={2} height={4} />
      </pattern>
      {columns.map((column, index) => {
        const [spent, held] = [heightOf(column.counted), heightOf(column.held)]
        const fees = heightOf(column.fees)
        const bar = { x: `${(index + 0.5) * slot - width / 2}%`, width: `${width}%` }
        return (
          <g key={index}>
            <title>{describe(column)}</title>
            <rect className="plot-slot" x={`${index * slot}%`} width={`${slot}%`} height={HEIGHT} />
            <rect className="plot-spent" {...bar} y={HEIGHT - spent} height={spent} />
            <rect
              className="plot-held"
              fill={`url(#${hatch})`}
              {...bar}
              y={HEIGHT - spent - held}
              height={held}
            />
            <rect className="plot-fees" {...bar} y={HEIGHT - spent - held - fees} height={fees} />
          </g>
        )
      })}
      {limit !== undefined && (
        <line
          className="plot-limit"
          x2="100%"
          y1={HEIGHT - rise(limit)}
          y2={HEIGHT - rise(limit)}
        />
      )}
    </svg>
  )
}
