/** Which coins can be spent now. */
import { SIGHASH_DEFAULT } from '@/lib/intent/bitcoin/sighash'
import type { BitcoinInput, Outpoint, Spend } from '@/lib/keys/bitcoin'
import type { Purse } from './account'
import { type Esplora, readEach, type SeenTransaction } from './esplora'

/** Signals replace-by-fee (BIP-125), and sets no relative lock time. */
export const REPLACEABLE = 0xfffffffd
/** Nodes relay a chain of at most 25 unconfirmed transactions. */
const MAX_ANCESTORS = 24
/** Anyone can send the account more waiting coins than a server lists. */
const MAX_SECOND_LOOKS = 24

/** `unripe` is what must first be confirmed. */
export type Coins = { ready: BitcoinInput[]; unripe: bigint }

export const nameOf = ({ txid, vout }: Outpoint) => `${txid}:${vout}`

/**
 * Confirmed coins, and our own unconfirmed change. What others have sent waits for a block, since
 * until then its sender can take it back.
 */
export async function coinsIn(esplora: Esplora, purses: readonly Purse[]): Promise<Coins> {
  const lists = await readEach(purses, async ({ address, script, pocket }) =>
    (await esplora.unspent(address)).map(({ txid, vout, value, status }) => {
      const signer = { sighash: SIGHASH_DEFAULT, ...(pocket && { pocket }) }
      const coin = { txid, vout, amount: value, script, sequence: REPLACEABLE, signer }
      return { coin, isConfirmed: status.confirmed }
    }),
  )
  const found = lists.flat()
  const waiting = found.every(({ isConfirmed }) => isConfirmed)
    ? []
    : (await readEach(purses, ({ address }) => esplora.waiting(address))).flat()
  const mempool = new Map(waiting.map((each) => [each.txid, each]))
  // A block may have come between the two reads, and must not hide the change that it confirmed.
  const missing = found.filter(({ coin, isConfirmed }) => !isConfirmed && !mempool.has(coin.txid))
  await readEach(missing.slice(0, MAX_SECOND_LOOKS), async (each) => {
    each.isConfirmed = (await esplora.transaction(each.coin.txid))?.status.confirmed ?? false
  })
  const scripts = new Set(purses.map(({ script }) => script))

  const coins: Coins = { ready: [], unripe: 0n }
  let inChain = new Set<string>()
  for (const { coin, isConfirmed } of found) {
    if (isConfirmed) {
      coins.ready.push(coin)
      continue
    }
    const ancestry = ancestryOf(coin.txid, mempool, scripts)
    const longer = new Set([...inChain, ...(ancestry ?? []).map(({ by }) => by)])
    if (ancestry && longer.size <= MAX_ANCESTORS) {
      coins.ready.push({ ...coin, ancestry })
      inChain = longer
    } else coins.unripe += coin.amount
  }
  return coins
}

/** Undefined unless the transaction and all its unconfirmed ancestors spend only our own coins. */
function ancestryOf(
  txid: string,
  mempool: ReadonlyMap<string, SeenTransaction>,
  scripts: ReadonlySet<string>,
): Spend[] | undefined {
  const spends: Spend[] = []
  const ancestors = new Set([txid])
  for (const by of ancestors) {
    const inputs = mempool.get(by)?.vin
    if (!inputs?.every(({ prevout }) => prevout && scripts.has(prevout.scriptpubkey)))
      return undefined
    for (const input of inputs) {
      spends.push({ txid: input.txid, vout: input.vout, by })
      if (mempool.has(input.txid)) ancestors.add(input.txid)
    }
  }
  return spends
}
