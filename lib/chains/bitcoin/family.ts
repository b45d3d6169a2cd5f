import type { Family } from '../chain'
import type { BitcoinNetwork } from '../network'
import { accountOn } from './account'
import { bitcoinChain } from './adapter'
import { connectEsplora, readEach } from './esplora'
import { flowsOf, sourcesOf } from './flows'
import { asBitcoin } from './wire'

export const bitcoin: Family<BitcoinNetwork> = {
  chain: (_, network, holder) => bitcoinChain(accountOn(network, holder)),
  assertServes: (network) => connectEsplora(network).assertServes(),
  canReplace: true,
  poolsPockets: true,
  flows: (_, network, address, bookmark) => flowsOf(network, address, bookmark),
  sourcesOf: (payload, money) => sourcesOf(asBitcoin(payload), money),

  async traces(_, network, addresses) {
    const summaries = await readEach(addresses, connectEsplora(network).summary)
    const counts = summaries.map((each) => each.chain_stats.tx_count + each.mempool_stats.tx_count)
    return { used: addresses.filter((_, index) => counts[index] !== 0), isPartial: false }
  },

  /** Two PSBTs that pay the same are still two things to sign. */
  essenceOf(payload) {
    const { funding, transaction } = asBitcoin(payload)
    return funding && !funding.displaces
      ? transaction.outputs.filter(({ isChange }) => !isChange)
      : payload
  },
}
