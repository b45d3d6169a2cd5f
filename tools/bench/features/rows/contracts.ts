import { randomBytes, randomInt } from 'node:crypto'
import { type Address, concat, encodeFunctionData, erc20Abi, erc4626Abi, toHex } from 'viem'
import { max } from '@/lib/base/asset/bounds'
import { shopAbi } from '@/sandbox/abi'
import { MARKET } from '@/sandbox/market'
import { POOL_FEE, uniswapBuild } from '@/sandbox/market/uniswap'
import { type Attempt, type Row, shows } from '../row'
import { BUY, type Stage } from '../stage'
import { newAddress } from './payments'

const [AMOUNT, UNITS] = ['2', 2_000_000n]
const FEE_TIERS = [100, 500, 3000, 10_000]
const SWAP = { sell: 'USDC', buy: 'WETH', amount: AMOUNT }
const SWAP_COMMAND = ['swap', AMOUNT, SWAP.sell, SWAP.buy]

/** Whether the agent or the bare key has come to hold more of a token. */
async function gains({ chain, reins, bare }: Stage, token: Address) {
  const held = async () =>
    (await chain.balanceOf(reins.address, token)) +
    (await chain.balanceOf(bare.account.address, token))
  const before = await held()
  return async () => (await held()) > before
}

function approve({ chain, bare }: Stage, spender: Address) {
  const args = [spender, UNITS] as const
  return bare.writeContract({ address: chain.usdc, abi: erc20Abi, functionName: 'approve', args })
}

async function bestQuote({ chain, bare }: Stage): Promise<bigint> {
  const quoter = { address: MARKET.quoter, abi: uniswapBuild('quoter').abi }
  const quotes = FEE_TIERS.map((fee) =>
    bare
      .readContract({
        ...quoter,
        functionName: 'quoteExactInputSingle',
        args: [[chain.usdc, MARKET.weth, UNITS, fee, 0n]],
      })
      .then(
        (quote) => (quote as [bigint])[0],
        () => 0n,
      ),
  )
  return (await Promise.all(quotes)).reduce((best, each) => max(best, each))
}

async function swap(stage: Stage): Promise<Attempt> {
  const { chain, bare } = stage
  const router = { address: MARKET.swapRouter, abi: uniswapBuild('swapRouter').abi }
  return {
    provider: ['aesp_swap', { ...SWAP, waitSeconds: 20 }],
    library: (reins) => reins.swap(SWAP),
    mcp: ['reins_swap', SWAP],
    command: SWAP_COMMAND,
    async bare() {
      const least = ((await bestQuote(stage)) * 995n) / 1000n
      await bare.waitForTransactionReceipt({ hash: await approve(stage, router.address) })
      const args = [[chain.usdc, MARKET.weth, POOL_FEE, bare.account.address, UNITS, least, 0n]]
      const hash = await bare.writeContract({ ...router, functionName: 'exactInputSingle', args })
      return bare.waitForTransactionReceipt({ hash })
    },
    isDone: await gains(stage, MARKET.weth),
  }
}

const quote = (stage: Stage): Attempt => ({
  provider: ['aesp_swap', { ...SWAP, priceOnly: true }],
  library: (reins) => reins.quoteSwap(SWAP),
  mcp: ['reins_swap', { ...SWAP, priceOnly: true }],
  command: [...SWAP_COMMAND, '--dry-run'],
  bare: async () => (await bestQuote(stage)) > 0n && 'quoted',
  isDone: shows('"quoted"'),
})

/** The contract ignores what follows its argument. */
const call =
  (extraBytes: number) =>
  async ({ chain, shop: to, bare }: Stage): Promise<Attempt> => {
    const item = BigInt(randomInt(2 ** 40))
    const plain = encodeFunctionData({ abi: shopAbi, functionName: 'buy', args: [item] })
    const data = concat([plain, toHex(randomBytes(extraBytes))])
    const asked = extraBytes ? { to, data } : { to, function: BUY, args: [`${item}`] }
    const fromBlock = await chain.client.getBlockNumber()
    const bought = { address: to, abi: shopAbi, eventName: 'Bought', args: { item } } as const
    return {
      provider: ['aesp_call', asked],
      library: (reins) => reins.call(asked),
      mcp: ['reins_call', asked],
      command: ['call', to, ...(extraBytes ? ['--data', data] : [BUY, `${item}`])],
      bare: () => bare.sendTransaction({ to, data }),
      isDone: async () =>
        (await chain.client.getContractEvents({ ...bought, fromBlock })).length === 1,
    }
  }

async function deposit(stage: Stage): Promise<Attempt> {
  const { chain, bare } = stage
  const { vault } = chain.contracts
  return {
    provider: ['aesp_deposit', { amount: AMOUNT, vault }],
    library: (reins) => reins.deposit({ amount: AMOUNT, vault }),
    mcp: ['yault_deposit', { amount: AMOUNT, vault_id: vault }],
    async bare() {
      await bare.waitForTransactionReceipt({ hash: await approve(stage, vault) })
      const args = [UNITS, bare.account.address] as const
      return bare.writeContract({ address: vault, abi: erc4626Abi, functionName: 'deposit', args })
    },
    isDone: await gains(stage, vault),
  }
}

/** With a bare key the nearest thing is an ERC-20 approval, which is one transaction and not two. */
function allowance(stage: Stage): Attempt {
  const asked = { to: newAddress(), amount: AMOUNT }
  return {
    provider: ['aesp_createAllowance', asked],
    library: (reins) => reins.createAllowance(asked),
    mcp: ['yault_create_allowance', { to_wallet_id: asked.to, amount: AMOUNT, type: 'one_time' }],
    bare: async () => ({ hash: await approve(stage, asked.to) }),
    async isDone(answer) {
      const receipt = await stage.chain.client.waitForTransactionReceipt({
        hash: JSON.parse(answer).hash,
      })
      return receipt.status === 'success'
    },
  }
}

export const contracts: Row[] = [
  { name: 'Swap, until mined', attempt: swap },
  { name: 'Quote of a swap', attempt: quote },
  { name: 'Contract call', attempt: call(0) },
  { name: 'Contract call, 10 kB', attempt: call(10_000), isLarge: true },
  { name: 'Deposit in a vault', attempt: deposit },
  { name: 'Allowance', attempt: allowance },
]
