/** A site that knows nothing of Reins: it uses the standard adapter and web3.js as they come. */
import { verifyMessageSignature, verifySignIn } from '@solana/wallet-standard-util'
import { StandardWalletAdapter } from '@solana/wallet-standard-wallet-adapter-base'
import * as web3 from '@solana/web3.js'
import { getWallets } from '@wallet-standard/app'

const [wallet] = getWallets().get()
const adapter = new StandardWalletAdapter({ wallet })
const events = []
adapter.on('connect', (key) => events.push(key.toBase58()))
adapter.on('disconnect', () => events.push('disconnect'))
adapter.on('error', () => {})

const transfer = (to, lamports) =>
  web3.SystemProgram.transfer({
    fromPubkey: adapter.publicKey,
    toPubkey: new web3.PublicKey(to),
    lamports,
  })

async function versioned(node, to, lamports) {
  const { blockhash: recentBlockhash } = await node.getLatestBlockhash()
  const instructions = [transfer(to, lamports)]
  const draft = { payerKey: adapter.publicKey, recentBlockhash, instructions }
  return new web3.VersionedTransaction(new web3.TransactionMessage(draft).compileToV0Message())
}

async function signMessage(message) {
  const signature = await adapter.signMessage(message)
  const publicKey = wallet.accounts[0].publicKey
  return verifyMessageSignature({ message, signedMessage: message, signature, publicKey })
}

window.site = {
  events,
  adapter,
  send: (url, to, lamports) =>
    adapter.sendTransaction(
      new web3.Transaction().add(transfer(to, lamports)),
      new web3.Connection(url),
    ),
  async signAllThenSend(url, to, amounts) {
    const node = new web3.Connection(url)
    const drafts = await Promise.all(amounts.map((lamports) => versioned(node, to, lamports)))
    const signed = await adapter.signAllTransactions(drafts)
    const before = await node.getBalance(new web3.PublicKey(to))
    for (const each of signed) await node.sendRawTransaction(each.serialize())
    return before
  },
  signText: (text) => signMessage(new TextEncoder().encode(text)),
  signTransactionAsMessage: async (url, to) =>
    signMessage((await versioned(new web3.Connection(url), to, 1)).message.serialize()),
  signIn: async (input) => verifySignIn(input, await adapter.signIn(input)),
}
