import { deleteDB } from 'idb'

/** Leaves the wallet with its keys and nothing else, as a restore from the phrase does. */
export async function reinstall(rig) {
  const database = await rig.wallet.journal.read()
  database.close()
  await deleteDB(database.name)
  await rig.restart()
}
