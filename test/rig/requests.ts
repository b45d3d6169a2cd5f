import { randomBytes } from 'node:crypto'
import { encodeFunctionData, parseUnits, toHex } from 'viem'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { tokenAbi } from '@/sandbox/abi'
import { mined } from '@/sandbox/client'
import { authorization, permit } from './typed-data'

export const usdc = (amount) => parseUnits(String(amount), 6)

/** For a request that a test leaves waiting, or looks at only later. */
function unwatched(ask) {
  return (...input) => {
    const request = ask(...input)
    request.catch(() => {})
    return request
  }
}

/** What an agent's page asks for, in whole USDC. */
export function requestsFor(page, from, rig) {
  const { chain, browser } = rig
  const tokenCall = (functionName, ...args) => ({
    to: chain.usdc,
    data: encodeFunctionData({ abi: tokenAbi, functionName, args }),
  })
  const transact = (fields, options) =>
    page.request('eth_sendTransaction', [{ from, ...fields }], options)
  const signTyped = (data, options) =>
    page.request('eth_signTypedData_v4', [from, JSON.stringify(data)], options)
  const inSeconds = (seconds) => Math.floor(browser.now() / 1000) + seconds
  const relay = (functionName, args) =>
    mined(
      chain.client,
      chain.client.writeContract({ address: chain.usdc, abi: tokenAbi, functionName, args }),
    )

  const requests = {
    tokenCall,
    transact,
    signTyped,
    inSeconds,
    pay: (to, amount, fields) =>
      transact({ ...tokenCall('transfer', to, usdc(amount)), ...fields }),
    allow: (spender, amount) =>
      transact(tokenCall('approve', spender, typeof amount === 'bigint' ? amount : usdc(amount))),
    batch: (calls, rest) =>
      page.request('wallet_sendCalls', [
        { version: '2.0.0', from, chainId: '0x7a69', atomicRequired: false, calls, ...rest },
      ]),

    /** Resolves with the function that submits the authorization. */
    async authorize(to, amount, seconds = 600) {
      const [value, validBefore, nonce] = [usdc(amount), inSeconds(seconds), toHex(randomBytes(32))]
      const signature = await signTyped(
        authorization(chain.usdc, { from, to, value: String(value), validBefore, nonce }),
      )
      return () =>
        relay('transferWithAuthorization', [
          from,
          to,
          value,
          0n,
          BigInt(validBefore),
          nonce,
          signature,
        ])
    },
    async permit(spender, amount, { nonce = 0, seconds = 600 } = {}) {
      const [value, deadline] = [usdc(amount), inSeconds(seconds)]
      const signature = await signTyped(
        permit(chain.usdc, { owner: from, spender, value: String(value), nonce, deadline }),
      )
      return () => relay('permit', [from, spender, value, BigInt(deadline), signature])
    },

    /** What the first budget shows as used, once the tracker has looked at the chain. */
    async used(window = 'day') {
      const agent = rig.wallet.accounts.agents().find(({ address }) => address === from)
      if (agent) await waitAtMost(5, rig.wallet.tracker.catchUp(agent.id, chain.chainId))
      const { budgets } = await page.request('aesp_getBudget')
      return budgets[0].windows.find((each) => each.window === window).used
    },
  }
  return {
    ...requests,
    authorize: unwatched(requests.authorize),
    permit: unwatched(requests.permit),
  }
}
