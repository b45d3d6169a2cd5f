import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { readdir, readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Abi, Hex } from 'viem'
import { CACHE, IS_PACKAGE, PACKED, ROOT, writeAtomically } from './files.mjs'

export type ContractName =
  | 'Escrow'
  | 'Allowances'
  | 'SandboxFeed'
  | 'SandboxNames'
  | 'SandboxToken'
  | 'SandboxVault'
  | 'AwkwardToken'
  | 'Collectible'
  | 'DaiPermitToken'
  | 'GasPriceOracle'
  | 'OffchainResolver'
  | 'QuirkyToken'
  | 'Grabber'
  | 'Shop'
  | 'TetherLikeToken'
  | 'X402ExactProxy'
  | 'X402UptoProxy'

export type Artifact = { abi: Abi; bytecode: Hex; deployedBytecode: Hex }

type Artifacts = Record<string, Artifact>
type Code = { object: string }
type CompilerOutput = {
  errors?: { severity: string; formattedMessage: string }[]
  contracts: Record<
    string,
    Record<string, { abi: Abi; evm: { bytecode: Code; deployedBytecode: Code } }>
  >
}

const require = createRequire(import.meta.url)
const SOURCES = join(ROOT, 'contracts')

let artifacts: Promise<Artifacts> | undefined

export async function loadArtifact(name: ContractName): Promise<Artifact> {
  artifacts ??= loadArtifacts()
  const artifact = (await artifacts)[name]
  if (!artifact) throw new Error(`No contract is named ${name}.`)
  return artifact
}

/** Concurrent runs may each compile. They write the same bytes, atomically, so no lock is needed. */
export async function loadArtifacts(): Promise<Artifacts> {
  if (IS_PACKAGE) return JSON.parse(await readFile(PACKED.contracts, 'utf8'))
  const input = await compilerInput()
  const versions = ['solc', '@openzeppelin/contracts', '@chainlink/local'].map(
    (name) => require(`${name}/package.json`).version,
  )
  const hash = createHash('sha256').update(`${versions} ${input}`).digest('hex')
  const file = join(CACHE, 'contracts', `${hash}.json`)
  if (!existsSync(file)) await writeAtomically(file, JSON.stringify(compile(input)))
  return JSON.parse(await readFile(file, 'utf8'))
}

async function compilerInput(): Promise<string> {
  const files = (await readdir(SOURCES, { recursive: true }))
    .filter((file) => file.endsWith('.sol'))
    .sort()
  const outputs = { '*': ['abi', 'evm.bytecode.object', 'evm.deployedBytecode.object'] }
  return JSON.stringify({
    language: 'Solidity',
    sources: Object.fromEntries(
      files.map((file) => [file, { content: readFileSync(join(SOURCES, file), 'utf8') }]),
    ),
    settings: {
      evmVersion: 'cancun',
      // The wallet knows its contracts by their code, which a comment must not change.
      metadata: { appendCBOR: false },
      optimizer: { enabled: true },
      outputSelection: Object.fromEntries(files.map((file) => [file, outputs])),
    },
  })
}

function compile(input: string): Artifacts {
  // Loading the compiler takes seconds, so a run that finds the cache never does it.
  const solc: { compile(input: string, callbacks: object): string } = require('solc')
  const readImport = (path: string) => ({ contents: readFileSync(require.resolve(path), 'utf8') })
  const output: CompilerOutput = JSON.parse(solc.compile(input, { import: readImport }))

  const errors = output.errors?.filter(({ severity }) => severity === 'error') ?? []
  if (errors.length > 0) throw new Error(errors.map((error) => error.formattedMessage).join('\n'))

  const compiled: Artifacts = {}
  for (const [name, { abi, evm }] of Object.values(output.contracts).flatMap((file) =>
    Object.entries(file),
  )) {
    compiled[name] = {
      abi,
      bytecode: `0x${evm.bytecode.object}`,
      deployedBytecode: `0x${evm.deployedBytecode.object}`,
    }
  }
  return compiled
}
