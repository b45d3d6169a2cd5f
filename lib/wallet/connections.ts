import { WalletError } from '@/lib/errors/wallet-error'
import type { Wallet } from './wallet'

/** Disconnects a site, and ends whatever it has waiting for the owner. */
export async function disconnect({ queue, sites }: Wallet, siteId: string): Promise<void> {
  const error = new WalletError(
    'REVIEW_CANCELLED',
    'The site was disconnected while this waited for the owner.',
  )
  await queue.refuse(
    ({ site }) => site?.id === siteId,
    'request_cancelled',
    error,
    () => sites.remove(siteId),
  )
}
