import { hex } from '@scure/base'
import { p2tr, selectUTXO, TEST_NETWORK } from '@scure/btc-signer'
import { pubSchnorr, randomPrivateKeyBytes } from '@scure/btc-signer/utils.js'
import { Connection, Keypair, SystemProgram, Transaction } from '@solana/web3.js'
import type { Attempt, Row } from '../row'
import { once, type Stage } from '../stage'
import { paying } from './payments'

const [SOL, LAMPORTS] = ['0.002', 2_000_000]
const [BTC, SATOSHIS] = ['0.0001', 10_000]

type Coin = { txid: string; vout: number; value: number }

const solanaKey = once(async ({ reins }) => {
  const key = Keypair.generate()
  await reins.pay({ to: key.publicKey.toBase58(), amount: '1', asset: 'SOL' })
  return key
})

async function onSolana(stage: Stage): Promise<Attempt> {
  const key = await solanaKey(stage)
  const node = new Connection(stage.info.solana.rpc, 'confirmed')
  const { publicKey: toPubkey } = Keypair.generate()
  const transfer = { fromPubkey: key.publicKey, toPubkey, lamports: LAMPORTS }
  return {
    ...paying({ to: toPubkey.toBase58(), amount: SOL, asset: 'SOL' }),
    bare: () =>
      node.sendTransaction(new Transaction().add(SystemProgram.transfer(transfer)), [key]),
    isDone: async () => (await node.getBalance(toPubkey)) === LAMPORTS,
  }
}

function newBitcoinKey() {
  const secret = randomPrivateKeyBytes()
  const { address = '', script, tapInternalKey } = p2tr(pubSchnorr(secret), undefined, TEST_NETWORK)
  return { secret, address, script, tapInternalKey }
}

const bitcoinKey = once(async ({ reins }) => {
  const key = newBitcoinKey()
  await reins.pay({ to: key.address, amount: '0.05', asset: 'BTC' })
  return key
})

async function onBitcoin(stage: Stage): Promise<Attempt> {
  const { secret, address, script, tapInternalKey } = await bitcoinKey(stage)
  const { rpc } = stage.info.bitcoin
  const { address: to } = newBitcoinKey()
  const get = async <Answer>(path: string) => (await (await fetch(rpc + path)).json()) as Answer
  const coinsOf = (holder: string) => get<Coin[]>(`/address/${holder}/utxo`)

  async function bare(): Promise<string> {
    const [coins, rates] = await Promise.all([
      coinsOf(address),
      get<{ 6: number }>('/fee-estimates'),
    ])
    const inputs = coins.map(({ txid, vout, value }) => ({
      txid,
      index: vout,
      tapInternalKey,
      witnessUtxo: { script, amount: BigInt(value) },
    }))
    const { tx } =
      selectUTXO(inputs, [{ address: to, amount: BigInt(SATOSHIS) }], 'default', {
        changeAddress: address,
        feePerByte: BigInt(Math.ceil(rates[6])),
        network: TEST_NETWORK,
        createTx: true,
      }) ?? {}
    if (!tx) throw new Error('The bare key has too few coins.')
    tx.sign(secret)
    tx.finalize()
    return (await fetch(`${rpc}/tx`, { method: 'POST', body: hex.encode(tx.extract()) })).text()
  }

  return {
    ...paying({ to, amount: BTC, asset: 'BTC' }),
    bare,
    isDone: async () => (await coinsOf(to))[0]?.value === SATOSHIS,
  }
}

export const otherChains: Row[] = [
  { name: 'Payment on Solana', attempt: onSolana },
  { name: 'Payment on Bitcoin', attempt: onBitcoin },
]
