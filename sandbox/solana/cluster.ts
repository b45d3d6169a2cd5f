/** The methods that tell of the network itself, and its faucet. */
import {
  type Address,
  appendTransactionMessageInstruction,
  createTransactionMessage,
  generateKeyPairSigner,
  lamports,
  pipe,
  setTransactionMessageFeePayerSigner,
  signTransactionMessageWithSigners,
} from '@solana/kit'
import { getTransferSolInstruction, SYSTEM_PROGRAM_ADDRESS } from '@solana-program/system'
import { z } from 'zod'
import { inContext } from './accounts'
import type { Bank } from './bank'
import { addressSchema, type Methods, method } from './rpc'
import type { createSender } from './transactions'

/** Devnet's. The official x402 packages take no network but Solana's own three. */
export const GENESIS_HASH = 'EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG'
const SLOTS_IN_EPOCH = 432_000
const TRANSFER_FEE = 5000

export function credit({ svm }: Bank, address: Address, amount: bigint): void {
  const found = svm.getAccount(address)
  const empty = { programAddress: SYSTEM_PROGRAM_ADDRESS, data: new Uint8Array(), space: 0n }
  const account = found.exists ? found : { ...empty, address, executable: false, lamports: 0n }
  svm.setAccount({ ...account, lamports: lamports(account.lamports + amount) })
}

export function clusterMethods(bank: Bank, send: ReturnType<typeof createSender>): Methods {
  return {
    getHealth: () => 'ok',
    getVersion: () => ({ 'solana-core': '3.0.0', 'feature-set': 0 }),
    getGenesisHash: () => GENESIS_HASH,
    getSlot: bank.slot,
    getBlockHeight: bank.height,
    getFirstAvailableBlock: () => 0,
    minimumLedgerSlot: () => 0,
    getEpochInfo: () => ({
      absoluteSlot: bank.slot(),
      blockHeight: bank.height(),
      epoch: Math.floor(bank.slot() / SLOTS_IN_EPOCH),
      slotIndex: bank.slot() % SLOTS_IN_EPOCH,
      slotsInEpoch: SLOTS_IN_EPOCH,
      transactionCount: bank.history.size,
    }),
    getLatestBlockhash: () => inContext(bank, bank.latest()),
    isBlockhashValid: method([z.string()], (hash) => inContext(bank, bank.isRecent(hash))),
    getRecentPrioritizationFees: () => [{ slot: bank.slot(), prioritizationFee: 0 }],

    // A real transfer, so that its signature can be looked up.
    requestAirdrop: method([addressSchema, z.int().min(1)], async (destination, amount) => {
      const source = await generateKeyPairSigner()
      credit(bank, source.address, BigInt(amount + TRANSFER_FEE))
      const transfer = getTransferSolInstruction({ source, destination, amount })
      const message = pipe(
        createTransactionMessage({ version: 'legacy' }),
        (draft) => setTransactionMessageFeePayerSigner(source, draft),
        (draft) => bank.svm.setTransactionMessageLifetimeUsingLatestBlockhash(draft),
        (draft) => appendTransactionMessageInstruction(transfer, draft),
      )
      return send(await signTransactionMessageWithSigners(message))
    }),
  }
}
