import { WalletError } from '@/lib/errors/wallet-error'
import { isBridge } from '@/lib/sites/site'
import { askOwner } from '../ask-owner'
import { accountsOf, type Invocation, type Method } from '../method'

const CODE_DIGITS = 6

function drawCode(): string {
  const [draw = 0] = crypto.getRandomValues(new Uint32Array(1))
  return String(draw % 10 ** CODE_DIGITS).padStart(CODE_DIGITS, '0')
}

/** A web page may read the chain before it is connected. A bridge client may only ask to be paired. */
export function assertPaired({ wallet, caller, method }: Invocation): void {
  if (!isBridge(caller) || method === 'reins_pair' || wallet.sites.find(caller)) return
  throw new WalletError(
    'NOT_CONNECTED',
    'This client is not paired, or the owner has revoked it. Run `reins pair`.',
  )
}

export const pairingMethods: Record<string, Method> = {
  /** The client and the owner are shown the same code, so that the owner knows who is asking. */
  async reins_pair(invocation) {
    const { wallet, caller, notify } = invocation
    if (!isBridge(caller))
      throw new WalletError('UNSUPPORTED_METHOD', 'A page connects with eth_requestAccounts.')
    if (!wallet.sites.find(caller)) {
      const waiting = wallet.queue.all().find(({ site }) => site?.id === caller.id)?.subject
      const code = (waiting?.kind === 'connect' && waiting.code) || drawCode()
      notify('reins_pairing', { code })
      await askOwner(invocation, { kind: 'connect', code })
    }
    const { accountId } = wallet.sites.connected(caller)
    const [address] = accountsOf(invocation)
    return { agentId: accountId, label: wallet.accounts.get(accountId).label, address }
  },
}
