import type { Page } from 'playwright-core'
import { stopServiceWorker } from '@/sandbox/service-worker'

/** Runs in the page. It names no inner function, since tsx would wrap that in a helper of its own. */
function makeDue(key: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open('reins')
    opening.addEventListener('error', () => reject(opening.error))
    opening.addEventListener('success', () => {
      const transaction = opening.result.transaction('sweeps', 'readwrite')
      const store = transaction.objectStore('sweeps')
      const reading = store.get(key)
      reading.addEventListener('success', () =>
        store.put({ ...reading.result, roundAt: Date.now() }, key),
      )
      transaction.addEventListener('complete', () => resolve())
      transaction.addEventListener('abort', () => reject(transaction.error))
      opening.result.close()
    })
  })
}

/**
 * Hours cannot be waited for, so this makes an agent's stored round of sweeps due now, and has the
 * service worker start again and read it. `page` is one of the extension's.
 */
export async function bringRoundForward(page: Page, agentId: string, chainId: number) {
  await page.evaluate(makeDue, `${agentId} ${chainId}`)
  await stopServiceWorker(page)
}
