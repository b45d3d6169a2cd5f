import { useEffect, useRef, useState } from 'react'
import { type Problem, toProblem } from '../ui/problem'
import { useWallet } from './context'
import { createRefresher } from './refresher'
import type { WalletState } from './store'

/** Both are absent while the first answer is awaited. */
export type Query<Data> = { data?: Data; problem?: Problem; retry(): void }

/** The least time between two loads, and for data that changes unannounced, the most. */
type Pace = { pause: number; interval?: number }

function revisionOf({ view }: WalletState): number | undefined {
  return view?.status === 'unlocked' ? view.revision : undefined
}

/**
 * Runs a memoized `load`, again when the ledger changes, and every `interval` while the page is in
 * sight. An answer to an earlier `load` is never returned, so one network's balance is never shown
 * under another's name.
 */
export function useQuery<Data>(load: () => Promise<Data>, { pause, interval }: Pace): Query<Data> {
  const { store } = useWallet()
  const [answer, setAnswer] = useState<{ load: unknown; data?: Data; problem?: Problem }>()
  const refresh = useRef<() => void>(undefined)

  useEffect(() => {
    const refresher = createRefresher(load, pause, {
      onData: (data) => setAnswer({ load, data }),
      onError: (error) => setAnswer({ load, problem: toProblem(error) }),
    })
    const unsubscribe = store.subscribe((state, before) => {
      if (revisionOf(state) !== revisionOf(before)) refresher.refresh()
    })
    const poll = () => document.hidden || refresher.refresh()
    const timer = interval === undefined ? undefined : setInterval(poll, interval)
    refresh.current = refresher.refresh
    refresher.refresh()
    return () => {
      refresher.stop()
      unsubscribe()
      clearInterval(timer)
    }
  }, [load, pause, interval, store])

  function retry() {
    setAnswer(undefined)
    refresh.current?.()
  }

  return answer?.load === load ? { data: answer.data, problem: answer.problem, retry } : { retry }
}
