import { useEffect, useRef, useState } from 'react'
import { SCAN_GAP, type ScanStep } from '@/lib/backup/terms'
import type { ChainId } from '@/lib/chains/network'
import { useAction } from '../ui/use-action'
import { useWallet } from '../wallet/context'

const START: ScanStep = { next: 0, unused: 0, found: [], partial: [] }

/** Runs the search a step at a time. After a failure or a stop, `go` takes it up where it was. */
export function useScan() {
  const { call } = useWallet()
  const { busy, problem, run, clear } = useAction()
  const [scan, setScan] = useState(START)
  const stopped = useRef(false)
  const stop = () => {
    stopped.current = true
  }
  useEffect(
    () => () => {
      stopped.current = true
    },
    [],
  )

  async function search(chainIds: ChainId[]) {
    stopped.current = false
    let soFar = { ...scan, unused: scan.unused % SCAN_GAP }
    setScan(soFar)
    while (soFar.unused < SCAN_GAP && !stopped.current) {
      const step = await call('backup.scan', { chainIds, next: soFar.next, unused: soFar.unused })
      soFar = {
        ...step,
        found: [...soFar.found, ...step.found],
        partial: [...new Set([...soFar.partial, ...step.partial])],
      }
      setScan(soFar)
    }
  }

  return {
    ...scan,
    busy,
    problem,
    isOver: scan.unused >= SCAN_GAP,
    go: (chainIds: ChainId[]) => run(() => search(chainIds)),
    stop,
    /** What was unused on some networks may be used on another. */
    startOver() {
      clear()
      setScan({ ...START, found: scan.found })
    },
  }
}
