/** A market rig whose agent is reached through the real MCP client, the library and the command. */
import { erc20Abi } from 'viem'
import { onTestFinished } from 'vitest'
import { connect } from '@/bridge/client'
import { serveHttp } from '@/bridge/mcp/http'
import { followPolicies } from '@/bridge/mcp/listed'
import { createServer } from '@/bridge/mcp/server'
import { savePairing } from '@/bridge/pairings'
import { startBridge } from './bridge'
import { commandIn } from './command'
import { createMarketRig, MARKET } from './market'
import { connectAssistant, httpTransports } from './mcp'

export async function createAssistedTrader(...policies) {
  const rig = await createMarketRig(...policies)
  const { home, pair } = await startBridge(rig)
  const wallet = await pair()
  const { name, token, agentId, label, address } = wallet
  await savePairing(home, { name, token, agentId, label, address })
  const setup = { wallet, home, waitSeconds: 0.05, listed: followPolicies(wallet) }
  const server = await serveHttp({ port: 0, token: 't', createServer: () => createServer(setup) })
  onTestFinished(server.close)
  const assistant = await connectAssistant(httpTransports['Streamable HTTP'](server, 't'))
  onTestFinished(assistant.close)
  const library = await connect({ home, token })
  onTestFinished(library.close)
  const { client, usdc } = rig.chain
  return {
    ...assistant,
    rig,
    chain: rig.chain,
    address,
    library,
    reins: commandIn(home),
    swap: (asked) => assistant.call('reins_swap', asked),
    allowance: (of = usdc) =>
      client.readContract({
        address: of,
        abi: erc20Abi,
        functionName: 'allowance',
        args: [address, MARKET.swapRouter],
      }),
    sent: () => client.getTransactionCount({ address }),
  }
}
