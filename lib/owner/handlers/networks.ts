import { assertServesChain, connectNode } from '@/lib/chains/evm/node'
import { disconnect, moveSite, pairedProgram } from '@/lib/wallet/connections'
import { removeNetwork, removeToken } from '@/lib/wallet/delisting'
import { addedConfirmations, assertNewNetwork, checkNetwork, readToken } from '@/lib/wallet/listing'
import type { networkCommands } from '../commands/networks'
import type { HandlersOf } from '../handler'

export const networkHandlers: HandlersOf<typeof networkCommands> = {
  async 'network.add'({ wallet, confirm }, input) {
    const network = {
      ...input,
      coinIsEther: input.coin === 'ETH',
      confirmations: addedConfirmations[input.money],
    }
    assertNewNetwork(wallet, network.chainId)
    await confirm('review')
    await checkNetwork(network)
    await wallet.journal.commit(() => {
      assertNewNetwork(wallet, network.chainId)
      wallet.registry.saveNetwork(network)
    })
  },

  async 'network.setNode'({ wallet: { registry, journal }, confirm }, { chainId, rpcUrl }) {
    const network = { ...registry.network(chainId), rpcUrl }
    // A node that lies about receipts can free budget.
    await confirm('biometric')
    await assertServesChain(connectNode(network))
    await journal.commit(() => registry.saveNetwork(network))
  },

  async 'network.remove'({ wallet, confirm }, { chainId }) {
    await confirm('review')
    await removeNetwork(wallet, chainId)
  },

  async 'token.add'({ wallet, confirm }, { chainId, address }) {
    await confirm('review')
    const token = await readToken(wallet, chainId, address)
    await wallet.journal.commit(() => wallet.registry.saveToken(token))
  },

  async 'token.remove'({ wallet, confirm }, { chainId, address }) {
    await confirm('review')
    await removeToken(wallet, chainId, address)
  },

  async 'site.move'({ wallet, confirm }, { siteId, accountId }) {
    await confirm('review')
    await moveSite(wallet, siteId, accountId)
  },

  async 'site.setPrivateHosts'({ wallet, confirm }, { siteId, privateHosts }) {
    const allowed = pairedProgram(wallet, siteId).privateHosts ?? []
    if (privateHosts.some((origin) => !allowed.includes(origin))) await confirm('review')
    await wallet.journal.commit(() =>
      wallet.sites.save({ ...pairedProgram(wallet, siteId), privateHosts }),
    )
  },

  'site.disconnect': ({ wallet }, { siteId }) => disconnect(wallet, siteId),
}
