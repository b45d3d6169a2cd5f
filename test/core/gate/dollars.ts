import { encodeFunctionData, erc20Abi, parseEther, toHex } from 'viem'
import { MARKET } from '@/test/rig/market'
import { A, blocking, proof } from '@/test/rig/rig'

export const inDollars = (conditions, extensions) =>
  blocking(conditions, { extensions: { asset: 'USD', ...extensions } })

export const sendEth = (page, amount, to = A) =>
  page.transact({ to, value: toHex(parseEther(amount)) })

export const wethCall = (functionName, ...args) => ({
  to: MARKET.weth,
  data: encodeFunctionData({ abi: erc20Abi, functionName, args }),
})

export const setPolicies = (rig, ...policies) =>
  rig.owner('agent.setPolicies', { agentId: rig.page.agentId, policies }, proof)
