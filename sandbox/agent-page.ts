import { join } from 'node:path'
import type { Page } from 'playwright-core'
import type { Chain } from './chain'
import { ROOT } from './files.mjs'
import { type PageServer, servePages } from './page-server'

type Request = { method: string; params?: unknown[] }
type Announcement = { info: { rdns: string }; provider: { request(request: Request): unknown } }

export function serveAgentPage({ chainId, usdc }: Chain, port?: number): Promise<PageServer> {
  const files = { '/config.json': JSON.stringify({ chainId, usdc }) }
  return servePages({ root: join(ROOT, 'sandbox/page'), files, port })
}

/** Makes an EIP-1193 request from any page, to the wallet that EIP-6963 announces as Reins. */
export function requestFromPage(page: Page, method: string, params?: unknown[]): Promise<unknown> {
  return page.evaluate(
    async (request) => {
      const { provider } = await new Promise<Announcement>((resolve, reject) => {
        addEventListener('eip6963:announceProvider', (event) => {
          const { detail } = event as CustomEvent<Announcement>
          if (detail.info.rdns === 'org.reins.wallet') resolve(detail)
        })
        dispatchEvent(new Event('eip6963:requestProvider'))
        setTimeout(() => reject(new Error('Reins did not announce itself to the page.')), 10_000)
      })
      return provider.request(request)
    },
    params ? { method, params } : { method },
  )
}
