import { Download } from 'lucide-react'
import { useEffect, useRef, useState } from 'react'
import { ActionButton, Button } from './button'
import { saveAsFile } from './download'
import { count } from './text'
import { announce } from './toasts'

type Props = {
  /** Without ".csv". */
  name: string
  header: string
  /** Each page has one text for each row. */
  pages(): AsyncIterable<{ rows: string[]; isLast: boolean }>
  /** What a row is called, and what is said when there is none. */
  noun: string
  whenEmpty: string
  disabled: boolean
}

/** An export that is stopped or fails saves nothing. */
export function ExportCsv({ name, header, pages, noun, whenEmpty, disabled }: Props) {
  const [written, setWritten] = useState<number>()
  const running = useRef<AbortController>(undefined)
  useEffect(() => () => running.current?.abort(), [])

  async function save() {
    running.current = new AbortController()
    const { signal } = running.current
    const parts = [header]
    let total = 0
    try {
      for await (const { rows, isLast } of pages()) {
        if (signal.aborted) return
        parts.push(rows.join(''))
        total += rows.length
        if (!isLast) setWritten(total)
      }
    } finally {
      setWritten(undefined)
    }
    if (total === 0) return announce(whenEmpty, 'danger')
    saveAsFile(`${name}.csv`, parts, 'text/csv;charset=utf-8')
    announce(`Exported ${count(total, noun)}.`)
  }

  return (
    <div className="row">
      {written !== undefined && (
        <>
          <span className="note figure">{count(written, noun)} so far</span>
          <Button variant="quiet" onClick={() => running.current?.abort()}>
            Stop
          </Button>
        </>
      )}
      <ActionButton icon={Download} disabled={disabled} onAct={save}>
        Export CSV
      </ActionButton>
    </div>
  )
}
