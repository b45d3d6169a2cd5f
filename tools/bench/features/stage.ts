/** The sandbox, with an agent that may use every feature, and a bare key that holds the same funds. */
import { createWalletClient, http, publicActions } from 'viem'
import { generatePrivateKey, nonceManager, privateKeyToAccount } from 'viem/accounts'
import { connect } from '@/bridge/client'
import { startSandbox } from '@/sandbox'
import { deploy } from '@/sandbox/deploy'
import { withSandboxDefaults } from '@/sandbox/policies'
import { drawRecovery } from '@/wasm/root'
import { giveHistory, type Past } from '../history'
import { asOwner, type Owner, PROOF } from '../owner'
import { ISOLATING } from '../subjects'
import type { Setting } from '../wallet'

/** A larger payment of USDC goes to review. */
export const PER_PAYMENT = 100
export const PER_DAY = 87_654
export const BUY = 'buy(uint256 item)'

const POLL = 25

export type Stage = Awaited<ReturnType<typeof setStage>>

function policiesFor(contracts: string[]) {
  const conditions = { maxAmountPerTx: PER_PAYMENT, maxAmountPerDay: PER_DAY }
  const listed = { allowListAddresses: contracts, allowListMethods: ['deposit', 'buy(uint256)'] }
  return withSandboxDefaults([
    { scope: 'full', conditions },
    { conditions: { ...conditions, ...listed } },
    { conditions: { ...conditions, allowListMethods: ['swap'] }, extensions: { asset: 'USD' } },
    ...['SOL', 'BTC'].map((asset) => ({ conditions, extensions: { asset } })),
  ])
}

export async function setStage(setting: Setting) {
  const { teardown, screenScript } = setting
  const recovery = await drawRecovery()
  const sandbox = await startSandbox({ ...setting, recovery, headless: true })
  teardown.add(sandbox.stop)
  const { info, context, page, chain } = sandbox
  const { chainId } = chain
  const withOwner = <Result>(task: (owner: Owner) => Promise<Result>) =>
    asOwner({ context, extensionId: info.extensionId }, screenScript, task)

  // The sandbox's page and the dashboard would each react to every payment.
  await page.route('**/*', (route) =>
    route.fulfill({ contentType: 'text/html', body: '<!doctype html>', headers: ISOLATING }),
  )
  await page.reload()
  await page.unrouteAll()
  for (const other of context.pages()) if (other !== page) await other.close()

  const shop = await deploy(chain.client, 'Shop')
  const agentId = info.agent.id
  const policies = policiesFor([shop, chain.contracts.vault])
  const childId = await withOwner(async ({ call }) => {
    await call('wallet.changePassword', { password: info.password, newPassword: PROOF.password })
    await call('agent.setPolicies', { agentId, policies }, PROOF)
    const child = { label: 'Peer', parentId: agentId, policies: policies.slice(0, 1) }
    return (await call('agent.create', child, PROOF)).agentId
  })

  const { REINS_HOME: home, REINS_TOKEN: token } = info.mcp.env
  const reins = await connect({ home, token })
  teardown.add(async () => reins.close())
  const bare = createWalletClient({
    account: privateKeyToAccount(generatePrivateKey(), { nonceManager }),
    chain: chain.client.chain,
    transport: http(),
    pollingInterval: POLL,
  }).extend(publicActions)
  await chain.fund(bare.account.address, { usdc: '10000', eth: '10' })

  async function addHistory(past: Past): Promise<void> {
    const { agents, networks } = await withOwner(({ view }) => view())
    const agent = agents.find(({ id }) => id === agentId)
    const network = networks.find((each) => each.chainId === chainId)
    if (!agent || !network) throw new Error('The wallet was not set up.')
    const payer = { from: agent.address, token: chain.usdc, chainId }
    await giveHistory({ recovery, agent, network, payer, withOwner }, past, setting)
  }

  const ask = (method: string, ...params: unknown[]) =>
    reins.provider.request({ method: method as `aesp_${string}`, params })
  return { sandbox, info, chain, shop, childId, reins, ask, bare, withOwner, addHistory }
}

/** Makes something once for a stage, when a row first needs it. */
export function once<Value>(make: (stage: Stage) => Value): (stage: Stage) => Value {
  const made = new WeakMap<Stage, Value>()
  return (stage) => {
    const value = made.get(stage) ?? make(stage)
    made.set(stage, value)
    return value
  }
}
