import { existsSync } from 'node:fs'
import { mkdir, readFile, rm } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { type Address, isAddress } from 'viem'
import { z } from 'zod'
import { writeAtomically } from './files.mjs'
import { tryLock } from './lock.mjs'

const address = z.custom<Address>((value) => typeof value === 'string' && isAddress(value))
const port = z.int().min(1).max(65_535)

const recordSchema = z.object({
  wallet: z.object({
    password: z.string(),
    owner: address,
    agent: z.object({ id: z.string(), address }),
  }),
  ports: z.object({
    rpc: port,
    page: port,
    paid: port.optional(),
    facilitator: port.optional(),
    bazaar: port.optional(),
    solana: port.optional(),
    bitcoin: port.optional(),
  }),
  /** The agent's Solana address when the accounts last had their Solana and Bitcoin funds. */
  fundedAs: z.string().optional(),
  /** Whether the wallet has been told of Uniswap and the feeds. */
  knowsMarket: z.boolean().optional(),
  /** Of the sandbox's own bridge client. */
  token: z.string().optional(),
})

export type ProfileRecord = z.output<typeof recordSchema>

export type Profile = {
  userDataDir: string
  stateFile: string
  solanaFile: string
  bitcoinFile: string
  bridgeFolder: string
  /** What an earlier run saved, if it got as far as a funded wallet. */
  record: ProfileRecord | undefined
  save(record: ProfileRecord): Promise<void>
  release(): Promise<void>
}

/** Takes a profile for this process alone. */
export async function openProfile(folder: string): Promise<Profile> {
  // A subfolder, so that starting afresh can never delete a file of the user's own.
  const home = resolve(folder, 'reins-sandbox')
  const userDataDir = join(home, 'browser')
  const stateFile = join(home, 'chain.json')
  const solanaFile = join(home, 'solana.state')
  const bitcoinFile = join(home, 'bitcoin.json')
  const bridgeFolder = join(home, 'bridge')
  const recordFile = join(home, 'sandbox.json')
  const lock = join(home, 'lock')

  await mkdir(home, { recursive: true, mode: 0o700 })
  const release = await tryLock(lock)
  if (!release) {
    throw new Error(
      `Another sandbox is using ${folder}. Stop it, or if there is none delete ${lock}.`,
    )
  }
  try {
    const record = await readRecord(recordFile)
    if (!record) {
      // A setup that was interrupted leaves a wallet whose password is lost.
      for (const path of [userDataDir, stateFile, solanaFile, bitcoinFile, bridgeFolder])
        await rm(path, { recursive: true, force: true })
    }
    const save = (next: ProfileRecord) => writeAtomically(recordFile, JSON.stringify(next, null, 2))
    return { userDataDir, stateFile, solanaFile, bitcoinFile, bridgeFolder, record, save, release }
  } catch (error) {
    await release()
    throw error
  }
}

async function readRecord(file: string): Promise<ProfileRecord | undefined> {
  if (!existsSync(file)) return undefined
  const text = await readFile(file, 'utf8')
  try {
    return recordSchema.parse(JSON.parse(text))
  } catch {
    throw new Error(`${file} is damaged. Delete it to start that profile afresh.`)
  }
}
