import { assertServesChain, connectNode } from '@/lib/chains/evm/node'
import { disconnect } from '@/lib/wallet/connections'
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
    await confirm('review')
    await assertServesChain(connectNode(network))
    await journal.commit(() => registry.saveNetwork(network))
  },

  async 'token.add'({ wallet, confirm }, { chainId, address }) {
    await confirm('review')
    const token = await readToken(wallet, chainId, address)
    await wallet.journal.commit(() => wallet.registry.saveToken(token))
  },

  'site.disconnect': ({ wallet }, { siteId }) => disconnect(wallet, siteId),
}
