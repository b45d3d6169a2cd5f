import { mkdir } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { toHex } from 'viem'
import { ReinsError } from '@/bridge/error'
import { installHost } from '@/bridge/install/install'
import { openConnection } from '@/bridge/link/connection'
import { pair } from '@/bridge/link/pair'
import { listSockets } from '@/bridge/link/sockets'
import type { Browser } from './browser'
import { COMMAND } from './files.mjs'
import { allowPrivateOrigin, approveConnection } from './screens'

const HOST_TIMEOUT = 30_000
export const PROGRAM = 'sandbox'

export type McpServer = {
  command: string
  args: string[]
  env: Record<'REINS_HOME' | 'REINS_TOKEN', string>
}

/** Registers the native host with this one profile, before its browser starts. Gives its home. */
export async function registerHost(place: { home: string; userDataDir: string }): Promise<string> {
  const { home } = place
  await mkdir(home, { recursive: true, mode: 0o700 })
  // No host of this profile is running, so any socket is one that a killed browser left.
  for (const { forget } of await listSockets(home)) await forget()
  await installHost(place)
  return home
}

export async function untilHostRuns(home: string, signal?: AbortSignal): Promise<void> {
  const deadline = Date.now() + HOST_TIMEOUT
  while ((await listSockets(home)).length === 0) {
    if (Date.now() > deadline) {
      throw new Error(
        'Chromium did not start the native host. A snap or Flatpak may not: set REINS_CHROMIUM to another.',
      )
    }
    await sleep(25, undefined, { signal })
  }
}

type Pairing = {
  home: string
  /** From an earlier run. It is used again unless the owner has revoked it. */
  token?: string | undefined
  password: string
  chainId: number
  paidUrl?: string
}

/** Pairs a client as agent 0, on the sandbox's chain and allowed to reach any paid server. */
export async function pairClient(
  { context, extensionId }: Browser,
  { home, token: kept, password, chainId, paidUrl }: Pairing,
): Promise<string> {
  async function pairAfresh(): Promise<string> {
    let approving: Promise<void> | undefined
    const { token } = await new Promise<{ token: string }>((resolve, reject) => {
      const onCode = (code: string) => {
        approving ??= approveConnection(context, extensionId, code).catch(reject)
      }
      pair({ home, name: PROGRAM, onCode }).then(resolve, reject)
    })
    await approving
    await switchChain(token)
    return token
  }

  async function switchChain(token: string): Promise<void> {
    const { request, close } = openConnection({ home, token })
    await request('wallet_switchEthereumChain', [{ chainId: toHex(chainId) }]).finally(close)
  }

  const pairIfRevoked = (error: unknown) =>
    error instanceof ReinsError && error.reason === 'NOT_CONNECTED'
      ? pairAfresh()
      : Promise.reject(error)
  const token = await (kept ? switchChain(kept).then(() => kept, pairIfRevoked) : pairAfresh())
  if (!paidUrl) return token
  const { origin } = new URL(paidUrl)
  await allowPrivateOrigin(context, extensionId, { program: PROGRAM, origin, password })
  return token
}

/** It needs nothing from the directory or the environment that it is started in. */
export function mcpServer(home: string, token: string): McpServer {
  return {
    command: process.execPath,
    args: [COMMAND, 'mcp'],
    env: { REINS_HOME: home, REINS_TOKEN: token },
  }
}
