import { useState } from 'react'
import type { Period } from '@/lib/api/owner/commands/books'
import type { ProgressReport } from '@/lib/api/provider/books'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { useWallet } from '../wallet/context'
import { useLoad, useQuery } from '../wallet/use-query'

/** The books show at once as they stand, and again when they have been held against the chains. */
export function useStatement(period: Period) {
  const { call } = useWallet()
  const { accountId, chainId } = period
  const [progress, setProgress] = useState<ProgressReport>()

  async function sync(signal: AbortSignal) {
    const notBefore = Date.now() - 5 * SECOND
    try {
      for (;;) {
        signal.throwIfAborted()
        const step = await call('books.sync', {
          accountId,
          chainId,
          notBefore,
        })
        if (step.done) return { problems: step.problems, notBefore }
        setProgress(step)
      }
    } finally {
      setProgress(undefined)
    }
  }

  const synced = useLoad(['books.sync', accountId, chainId], sync, { pause: MINUTE })
  const dependsOn = [synced.data?.notBefore, progress?.onlyPricesLeft]
  const statement = useQuery('books.statement', period, { pause: MINUTE, dependsOn })
  const isSyncing = progress !== undefined || (!synced.data && !synced.problem)
  return {
    statement,
    synced,
    /** The first reading is taking several steps, and until it ends any total would be partial. */
    isPartial: progress !== undefined && !progress.onlyPricesLeft && !synced.data,
    progress: isSyncing ? (progress?.message ?? 'Checking against the chains.') : undefined,
  }
}
