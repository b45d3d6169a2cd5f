import type { Command } from 'commander'
import { readBaseUrl } from '../../a2a/link'
import { serveA2a } from '../../a2a/server'
import type { Trouble } from '../../a2a/troubles'
import type { Context } from '../context'
import { portOption, runServer } from '../serving'

const DEFAULT_PORT = 8404

type Options = { port: number; publicUrl?: string }

export function define(command: Command, context: Context): void {
  const onTrouble = (dealId: string, trouble: Trouble) =>
    context.note({ dealId, ...trouble }, [`Deal ${dealId}: ${trouble.message}`])

  command
    .description(
      'Serve the agent’s signed A2A card on a loopback port, carry the messages of its deals, and print the link for peers.',
    )
    .addOption(portOption(DEFAULT_PORT))
    .option('--public-url <url>', 'where your proxy or tunnel offers this port', readBaseUrl)
    .action(({ port, publicUrl }: Options) =>
      runServer(context, 'a2a', port, async (options) => {
        const server = await serveA2a({ ...options, publicUrl, onTrouble })
        return { ...server, also: [{ key: 'link', label: 'Link', value: server.link }] }
      }),
    )
}
