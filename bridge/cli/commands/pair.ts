import type { Command } from 'commander'
import { ReinsError, refusal } from '../../error'
import { privateFolder } from '../../home'
import { openConnection } from '../../link/connection'
import { type Pairing, pair } from '../../link/pair'
import { findPairing, savePairing } from '../../pairings'
import type { Context } from '../context'

/** By absolute paths, because an assistant starts its servers without a shell's PATH. */
function mcpServer(home: string, name: string) {
  const args = [...process.argv.slice(1, 2), 'mcp', '--as', name]
  return { command: process.execPath, args, env: { REINS_HOME: home } }
}

async function isHonoured(home: string, { token }: Pairing): Promise<boolean> {
  const connection = openConnection({ home, token })
  try {
    await connection.request('eth_chainId')
    return true
  } catch (error) {
    if (error instanceof ReinsError && error.reason === 'NOT_CONNECTED') return false
    throw error
  } finally {
    connection.close()
  }
}

export function define(command: Command, context: Context): void {
  const { home, print, note } = context

  function onCode(code: string): void {
    note({ code }, [
      `Pairing code: ${code.slice(0, 3)} ${code.slice(3)}`,
      'Open Reins in the browser. If it shows the same code, choose an agent and approve.',
    ])
  }

  command
    .description('Show a code, and wait for the owner to compare it and choose an agent.')
    .argument('[name]', 'what the owner will see this program as (default: Assistant)')
    .option('--replace', 'pair again, even if this name is paired')
    .action(async (typed: string | undefined, { replace }: { replace?: boolean }) => {
      if (typed !== undefined && context.name !== undefined && typed !== context.name)
        throw refusal('INVALID_PARAMS', 'Give the name once: as an argument, or with --as.')
      const wanted = typed ?? context.name ?? (process.env.REINS_AGENT?.trim() || 'Assistant')
      // A home that cannot be written should fail now, and not once the owner has approved.
      await privateFolder(home, 'pairings')
      const stored = replace ? undefined : await findPairing(home, wanted)
      const kept = stored && (await isHonoured(home, stored)) ? stored : undefined
      const pairing = kept ?? (await pair({ home, name: wanted, onCode }))
      const tokenFile = await savePairing(home, pairing)

      const { name, agentId, label, address } = pairing
      const mcp = mcpServer(home, name)
      print({ name, agentId, label, address, tokenFile, mcp }, [
        `${name} is ${kept ? 'already' : 'now'} paired with ${label} (${address}).`,
        `Its token is in ${tokenFile}`,
        '',
        'Add this line to "mcpServers" in your assistant’s configuration:',
        `"reins": ${JSON.stringify(mcp)}`,
        ...(/[\\/]_npx[\\/]/.test(mcp.args[0] ?? '')
          ? [
              '',
              'That path is in npx’s cache. For one that lasts, install the package and run this again.',
            ]
          : []),
      ])
    })
}
