import type { Command } from 'commander'
import type { Context } from './context'

type Entry = [
  name: string,
  summary: string,
  load: () => Promise<{ define(command: Command, context: Context): void }>,
]

/** Only the command that is run gets loaded. One without a summary is left out of the help. */
export const commands: Entry[] = [
  ['setup', 'install, pair, and add Reins to your assistants', () => import('./commands/setup')],
  ['install', 'register the native host with your browsers', () => import('./commands/install')],
  ['pair', 'ask the owner to give this program an agent', () => import('./commands/pair')],
  ['doctor', 'find the broken link, and say how to mend it', () => import('./commands/doctor')],
  ['status', 'show the agent and its budget, or one request', () => import('./commands/status')],
  ['payments', 'search the agent’s payments, with totals', () => import('./commands/payments')],
  ['history', 'list every movement, as CSV or JSON', () => import('./commands/history')],
  ['pay', 'pay an address, within the policy', () => import('./commands/pay')],
  ['swap', 'swap tokens on Uniswap, or get a quote', () => import('./commands/swap')],
  ['call', 'call a contract, within the policy', () => import('./commands/call')],
  ['fetch', 'fetch a URL, and pay by x402 or MPP if it asks', () => import('./commands/fetch')],
  ['search', 'find paid APIs in the owner’s Bazaar', () => import('./commands/search')],
  ['cancel', 'withdraw a request that waits for the owner', () => import('./commands/cancel')],
  ['freeze', 'stop the agent, or all agents, at once', () => import('./commands/freeze')],
  ['remote', 'spend with no browser, under a grant', () => import('./commands/remote')],
  ['phone', 'write the phone’s app to a folder, to host', () => import('./commands/phone')],
  ['mcp', 'serve the wallet’s tools to an MCP assistant', () => import('./commands/mcp')],
  ['sandbox', 'try Reins with play money on a local chain', () => import('./commands/sandbox')],
  ['rpc', 'serve the wallet as JSON-RPC, for any language', () => import('./commands/rpc')],
  ['share', 'lend one pairing to a container or a server', () => import('./commands/share')],
  ['a2a', 'serve the agent’s A2A card and endpoint', () => import('./commands/a2a')],
  [
    'deploy',
    'put the escrow and allowance contracts on a chain',
    () => import('./commands/deploy'),
  ],
  ['host', '', () => import('./commands/host')],
]
