import type { networkCommands } from '@/lib/api/owner/commands/networks'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { builtInNetwork } from '@/lib/chains/built-in'
import { assertSettles } from '@/lib/chains/evm/facilitator'
import { discoverNetwork } from '@/lib/chains/genesis'
import { pairedProgram } from '@/lib/features/agents/connections'
import { removeNetwork, removeToken } from '@/lib/features/networks/delisting'
import {
  addedConfirmations,
  assertNewGenesis,
  assertNewNetwork,
  checkContracts,
  checkNetwork,
  checkNodes,
  readToken,
  readUsdc,
} from '@/lib/features/networks/listing'
import { readUniswap } from '@/lib/features/networks/uniswap'
import { assertMayPrice, readFeed } from '@/lib/features/prices/listing'
import type { HandlersOf } from '../handler'

type Uses =
  | 'journal'
  | 'accounts'
  | 'sites'
  | 'profile'
  | 'registry'
  | 'ledger'
  | 'queue'
  | 'agents'
  | 'prices'
  | 'clock'

export const networkHandlers: HandlersOf<typeof networkCommands, Uses> = {
  async 'network.add'({ wallet, confirm }, input) {
    const network = {
      ...input,
      family: 'evm' as const,
      coinIsEther: input.coin === 'ETH',
      confirmations: addedConfirmations[input.money],
    }
    assertNewNetwork(wallet, network.chainId)
    await confirm('review')
    const checked = await checkNetwork(network)
    await wallet.journal.commit(() => {
      assertNewNetwork(wallet, network.chainId)
      wallet.registry.saveNetwork(checked)
    })
  },

  async 'network.discover'({ wallet, confirm }, draft) {
    const found = await discoverNetwork(draft)
    assertNewGenesis(wallet, found.chainId)
    const network = { ...found, usdc: await readUsdc(found) }
    // These chains' signatures name no network, so an endpoint that lies can get real money signed away.
    await confirm('biometric')
    await wallet.journal.commit(() => {
      assertNewGenesis(wallet, network.chainId)
      wallet.registry.saveNetwork(network)
    })
    return { chainId: network.chainId }
  },

  async 'network.setNode'({ wallet: { registry, journal }, confirm }, { chainId, ...nodes }) {
    const network = registry.network(chainId)
    // A node that lies about receipts can free budget.
    await confirm('biometric')
    await checkNodes(network, nodes)
    await journal.commit(() => registry.saveNetwork({ ...registry.network(chainId), ...nodes }))
  },

  async 'network.resetNodes'({ wallet: { registry, journal }, confirm }, { chainId }) {
    const builtIn = builtInNetwork(chainId)
    if (!builtIn) throw invalidParams('chainId', 'is not built in, so it has only your nodes.')
    const { rpcUrl, fallbackUrls } = builtIn
    await confirm('biometric')
    await journal.commit(() =>
      registry.saveNetwork({ ...registry.network(chainId), rpcUrl, fallbackUrls }),
    )
  },

  async 'network.setContracts'({ wallet, confirm }, { chainId, ...contracts }) {
    const { registry, journal } = wallet
    // First, so that a mistyped address costs the owner no password.
    await checkContracts(registry.node(chainId), contracts)
    // Approvals to these are not charged, and their word frees budget.
    await confirm('biometric')
    await journal.commit(() => registry.saveNetwork({ ...registry.network(chainId), contracts }))
  },

  async 'network.setUniswap'({ wallet: { registry, journal }, confirm }, { chainId, ...named }) {
    const uniswap = await readUniswap(registry.node(chainId), named)
    // A false router would be approved and paid under the method `swap`, on no address list.
    await confirm('biometric')
    await journal.commit(() => registry.saveNetwork({ ...registry.network(chainId), uniswap }))
  },

  async 'network.setFacilitator'({ wallet: { registry, journal }, confirm }, { chainId, url }) {
    if (url) await assertSettles(url, registry.network(chainId))
    // It can take nothing, but it learns of every payment and can hold one up.
    await confirm('review')
    await journal.commit(() =>
      registry.saveNetwork({ ...registry.network(chainId), facilitatorUrl: url }),
    )
  },

  async 'network.remove'({ wallet, confirm }, { chainId }) {
    // Its feeds go with it, and that changes the price of any asset that stays.
    await confirm(wallet.prices.feeds.pricesOthers(chainId) ? 'biometric' : 'review')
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

  async 'feed.read'({ wallet }, proposal) {
    const { feed, price } = await readFeed(wallet, proposal)
    return { description: feed.description, price }
  },

  async 'feed.set'({ wallet, confirm }, proposal) {
    const { feed } = await readFeed(wallet, proposal)
    // A feed that says too little widens every dollar budget, and lets a swap sell cheaply.
    await confirm('biometric')
    await wallet.journal.commit(() => {
      assertMayPrice(wallet, proposal)
      wallet.prices.feeds.save(feed)
    })
  },

  async 'feed.remove'({ wallet: { prices, journal }, confirm }, { assetId }) {
    if (!prices.feeds.own().some((feed) => feed.assetId === assetId))
      throw new WalletError('NOT_FOUND', 'You have set no feed for this asset.')
    // A built-in feed, or for USDC one dollar, may take its place.
    await confirm('biometric')
    await journal.commit(() => prices.feeds.remove(assetId))
  },

  async 'site.move'({ wallet, confirm }, { siteId, accountId }) {
    await confirm('review')
    await wallet.agents.moveSite(siteId, accountId)
  },

  // It needs no confirming, since a program may switch by itself.
  'program.setNetwork': ({ wallet }, { siteId, chainId }) =>
    wallet.journal.commit(() =>
      wallet.sites.save({
        ...pairedProgram(wallet, siteId),
        chainId: wallet.registry.network(chainId).chainId,
      }),
    ),

  async 'site.setPrivateHosts'({ wallet, confirm }, { siteId, privateHosts }) {
    const allowed = wallet.agents.pairedProgram(siteId).privateHosts ?? []
    if (privateHosts.some((origin) => !allowed.includes(origin))) await confirm('review')
    await wallet.journal.commit(() =>
      wallet.sites.save({ ...pairedProgram(wallet, siteId), privateHosts }),
    )
  },

  'site.disconnect': ({ wallet }, { siteId }) => wallet.agents.disconnect(siteId),
}
