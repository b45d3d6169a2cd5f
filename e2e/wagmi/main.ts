import { connect, createConfig, getConnectors, http, sendTransaction } from '@wagmi/core'
import { foundry } from '@wagmi/core/chains'

/** No connector is configured, so wagmi has only what EIP-6963 announces. */
window.payWithWagmi = async (rpcUrl, to, value) => {
  const config = createConfig({ chains: [foundry], transports: { [foundry.id]: http(rpcUrl) } })
  const connector = getConnectors(config).find(({ id }) => id === 'org.reins.wallet')
  const { accounts } = await connect(config, { connector })
  return { name: connector.name, accounts, hash: await sendTransaction(config, { to, value }) }
}
