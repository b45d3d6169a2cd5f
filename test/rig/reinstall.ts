import { deleteDB } from 'idb'

/** Leaves the wallet with its keys and nothing else, as a restore from the phrase does. */
export async function reinstall(rig) {
  const database = await rig.wallet.journal.read()
  database.close()
  await deleteDB(database.name)
  await rig.restart()
}

/** Gives such a wallet the rig's chain again. */
export function addNetwork({ owner, chain: { chainId, usdc }, node }) {
  const network = { chainId, usdc, name: 'Local', rpcUrl: node.url, coin: 'ETH', money: 'play' }
  return owner('network.add', network).then(() => owner('wallet.configure', { chainId }))
}
