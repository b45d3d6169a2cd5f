import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as kit from '@solana/kit'
import * as web3 from '@solana/web3.js'
import { expect, onTestFinished, test } from 'vitest'
import { startSolana } from '@/sandbox/solana'
import { TOKEN_2022 } from '@/sandbox/solana/tokens'

const { AddressLookupTableProgram, ComputeBudgetProgram, Keypair, PublicKey, SystemProgram } = web3
const SOL = web3.LAMPORTS_PER_SOL

/** web3.js checks the shape of every answer, so it is the client here. */
async function start(options) {
  const solana = await startSolana(options)
  const node = new web3.Connection(solana.rpcUrl, 'confirmed')
  const [payer, payee] = [Keypair.generate(), Keypair.generate().publicKey]
  await node.requestAirdrop(payer.publicKey, 10 * SOL)
  async function sign(instructions, { tables, signers = [], blockhash } = {}) {
    const recentBlockhash = blockhash ?? (await node.getLatestBlockhash()).blockhash
    const draft = { payerKey: payer.publicKey, recentBlockhash, instructions }
    const message = new web3.TransactionMessage(draft).compileToV0Message(tables)
    const transaction = new web3.VersionedTransaction(message)
    transaction.sign([payer, ...signers])
    return transaction
  }
  const pay = (lamports) =>
    SystemProgram.transfer({ fromPubkey: payer.publicKey, toPubkey: payee, lamports })
  const statusOf = async (signature) => (await node.getSignatureStatus(signature)).value
  return { solana, node, payer, payee, sign, pay, statusOf }
}

test('a transaction runs once, and only while its blockhash lives', async () => {
  const { solana, node, sign, pay, payee, statusOf } = await start()
  onTestFinished(solana.stop)
  const { blockhash, lastValidBlockHeight } = await node.getLatestBlockhash()
  const [first, late] = [await sign([pay(SOL)]), await sign([pay(2 * SOL)])]
  solana.advance(150)
  expect(await node.getBlockHeight()).toBe(lastValidBlockHeight)
  const signature = await node.sendTransaction(first)
  expect(await statusOf(signature)).toMatchObject({ err: null, confirmationStatus: 'finalized' })
  await expect(node.sendTransaction(first)).rejects.toThrow('already been processed')

  expect((await node.isBlockhashValid(blockhash)).value).toBe(false)
  await expect(node.sendTransaction(late)).rejects.toThrow('Blockhash not found')
  expect(await statusOf(await node.sendTransaction(late, { skipPreflight: true }))).toBeNull()
  expect(await node.getBalance(payee)).toBe(SOL)
})

test('a failure is refused in preflight, and costs its fee without it', async () => {
  const { solana, node, sign, pay, statusOf } = await start()
  onTestFinished(solana.stop)
  const tooMuch = await sign([
    ComputeBudgetProgram.setComputeUnitLimit({ units: 10_000 }),
    ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 1_000_000 }),
    pay(99 * SOL),
  ])
  const err = { InstructionError: [2, { Custom: 1 }] }
  expect((await node.simulateTransaction(tooMuch)).value.err).toEqual(err)
  expect((await node.simulateTransaction(await sign([pay(1)]))).value.err).toEqual({
    InsufficientFundsForRent: { account_index: 1 },
  })
  expect((await node.getFeeForMessage(tooMuch.message)).value).toBe(15_000)
  await expect(node.sendTransaction(tooMuch)).rejects.toThrow('simulation failed')
  const signature = await node.sendTransaction(tooMuch, { skipPreflight: true })
  expect((await statusOf(signature)).err).toEqual(err)
  const { meta } = await node.getTransaction(signature, { maxSupportedTransactionVersion: 0 })
  expect(meta).toMatchObject({ err, fee: 15_000 })

  const forged = await sign([pay(SOL)])
  forged.signatures[0][0] ^= 1
  await expect(node.sendTransaction(forged)).rejects.toThrow('signature verification')
  await expect(node.sendRawTransaction(Buffer.of(1, 2))).rejects.toThrow('invalid transaction')
})

test('lookup tables, durable nonces and the history of an address work', async () => {
  const { solana, node, sign, pay, payer, payee } = await start()
  onTestFinished(solana.stop)
  const own = { authority: payer.publicKey, payer: payer.publicKey }
  const recentSlot = (await node.getSlot()) - 1
  const [create, lookupTable] = AddressLookupTableProgram.createLookupTable({ ...own, recentSlot })
  const extend = AddressLookupTableProgram.extendLookupTable({
    ...own,
    lookupTable,
    addresses: [payee],
  })
  const nonce = Keypair.generate()
  const ofNonce = { noncePubkey: nonce.publicKey, authorizedPubkey: payer.publicKey }
  const open = SystemProgram.createNonceAccount({
    ...ofNonce,
    fromPubkey: payer.publicKey,
    lamports: SOL,
  })
  await node.sendTransaction(
    await sign([create, extend, ...open.instructions], { signers: [nonce] }),
  )

  const tables = [(await node.getAddressLookupTable(lookupTable)).value]
  const first = await node.sendTransaction(await sign([pay(SOL)], { tables }))
  const { meta } = await node.getTransaction(first, { maxSupportedTransactionVersion: 0 })
  expect(meta.loadedAddresses.writable).toEqual([payee])

  const { nonce: blockhash } = await node.getNonce(nonce.publicKey)
  const durable = await sign([SystemProgram.nonceAdvance(ofNonce), pay(SOL)], { blockhash })
  solana.expireBlockhashes()
  const second = await node.sendTransaction(durable)

  const listed = async (page) =>
    (await node.getSignaturesForAddress(payee, page)).map(({ signature }) => signature)
  expect(await listed()).toEqual([second, first])
  expect(await listed({ before: second })).toEqual([first])
  expect(await listed({ until: first })).toEqual([second])
})

test('tokens and history are kept in the state file, and a damaged one is named', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'reins-solana-'))
  onTestFinished(() => rm(folder, { recursive: true }))
  const stateFile = join(folder, 'state')
  const before = await start({ stateFile })
  const owner = before.payee
  const mint = before.solana.createMint({ decimals: 2, program: TOKEN_2022 })
  await before.solana.mintTo(mint, owner.toBase58(), 150n)
  await before.solana.fund(owner.toBase58(), { usdc: '12.5' })
  const signature = await before.node.sendTransaction(await before.sign([before.pay(SOL)]))
  await before.solana.stop()

  const { solana, node } = await start({ stateFile })
  const held = async (filter) =>
    (await node.getParsedTokenAccountsByOwner(owner, filter)).value.map(
      ({ account }) => account.data.parsed.info.tokenAmount.uiAmountString,
    )
  expect(await held({ mint: new PublicKey(solana.usdc) })).toEqual(['12.5'])
  expect(await held({ programId: new PublicKey(TOKEN_2022) })).toEqual(['1.5'])
  const view = { encoding: 'base64', maxSupportedTransactionVersion: 0 }
  expect((await solana.rpc.getTransaction(signature, view).send()).meta.fee).toBe(5000n)
  await solana.stop()

  await writeFile(stateFile, 'x')
  await expect(startSolana({ stateFile })).rejects.toThrow('is damaged')
})

test('web3.js and @solana/kit hear of a confirmation by their own subscriptions', async () => {
  const { solana, node, sign, pay, payer, payee } = await start({ ticking: true })
  onTestFinished(solana.stop)
  await web3.sendAndConfirmTransaction(node, new web3.Transaction().add(pay(SOL)), [payer])

  const { value: lifetimeConstraint } = await solana.rpc.getLatestBlockhash().send()
  const signed = kit.getTransactionDecoder().decode((await sign([pay(2 * SOL)])).serialize())
  const rpcSubscriptions = kit.createSolanaRpcSubscriptions(solana.wsUrl)
  const send = kit.sendAndConfirmTransactionFactory({ rpc: solana.rpc, rpcSubscriptions })
  await send({ ...signed, lifetimeConstraint }, { commitment: 'confirmed' })
  expect(await node.getBalance(payee)).toBe(3 * SOL)
  // Left alone, web3.js would go on dialling the stopped server.
  node._rpcWebSocket.setAutoReconnect(false)
})
