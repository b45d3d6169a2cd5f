/** The wallet and a bare key, each funded, before one proxy on a chain that mines by the clock. */
import { randomBytes, randomInt } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Account,
  type Address,
  bytesToHex,
  createWalletClient,
  erc20Abi,
  formatUnits,
  getAddress,
  type Transport,
} from 'viem'
import { connect } from '@/bridge/client'
import { CALM, ROUGH, roughenEvm } from '@/sandbox/rough'
import { startOldChain } from '../reach/wallet'
import { type Setting, startWallet } from '../wallet'

const USDC_DECIMALS = 6
const POLL = 100
const PATIENCE = 600_000

export type Order = { to: Address; units: bigint }
export type Send = (order: Order) => Promise<unknown>
export type Stage = Awaited<ReturnType<typeof openStage>>

/** No two are alike, so nothing that is learned of one answers for another. */
export const newOrder = (): Order => ({
  to: getAddress(bytesToHex(randomBytes(20))),
  units: BigInt(randomInt(1, 2_000_000)),
})

export async function openStage(setting: Setting) {
  const { teardown, signal } = setting
  const chain = await startOldChain(teardown)
  const node = await roughenEvm(chain, { ...CALM, blockMs: ROUGH.blockMs })
  teardown.add(node.stop)
  const { home, token } = await startWallet({ ...setting, chain: { ...chain, rpcUrl: node.url } })
  const reins = await connect({ home, token })
  teardown.add(async () => reins.close())
  const fund = (address: Address) => chain.fund(address, { usdc: '1000', eth: '10' })
  await fund(reins.address)

  async function pay({ to, units }: Order): Promise<void> {
    const { status } = await reins.pay({ to, amount: formatUnits(units, USDC_DECIMALS) })
    if (status !== 'submitted') throw new Error(`A transfer was ${status}.`)
  }

  function viem(account: Account, transport: Transport): Send {
    const client = createWalletClient({ account, transport, chain: chain.client.chain })
    const call = { address: chain.usdc, abi: erc20Abi, functionName: 'transfer' } as const
    return ({ to, units }) => client.writeContract({ ...call, args: [to, units] })
  }

  /** It asks the chain itself, past the proxy. Resolves once every payee holds just its amount. */
  async function untilPaid(orders: readonly Order[]): Promise<void> {
    const deadline = Date.now() + PATIENCE
    // The last is mined last, as a rule, so the rest need only one look each.
    for (const { to, units } of orders.toReversed())
      while ((await chain.balanceOf(to)) !== units) {
        if (Date.now() > deadline) throw new Error(`${to} was not paid its amount.`)
        await sleep(POLL, undefined, { signal })
      }
  }

  return { chain, node, reins, fund, pay, viem, untilPaid }
}
