/** Runs in the page, so that no time is added by the debugging protocol. */
import type { Hex } from 'viem'
import { authorization, type Payer } from './authorization'

export type Load = { count: number; inFlight: number }

export type Run = {
  /** Of each request, in milliseconds. */
  latencies: number[]
  perSecond: number
  signed: { typedData: string; signature: Hex }[]
}

declare const ethereum: { request(call: { method: string; params: string[] }): Promise<Hex> }

export async function run(payer: Payer, { count, inFlight }: Load): Promise<Run> {
  if (!crossOriginIsolated)
    throw new Error('The clock is too coarse in a page that is not isolated.')
  const waiting = Array.from({ length: count }, () => authorization(payer)).values()
  const latencies: number[] = []
  const signed: Run['signed'] = []

  async function askInTurn(): Promise<void> {
    for (const typedData of waiting) {
      const params = [payer.from, typedData]
      const asked = performance.now()
      const signature = await ethereum.request({ method: 'eth_signTypedData_v4', params })
      latencies.push(performance.now() - asked)
      signed.push({ typedData, signature })
    }
  }

  const start = performance.now()
  await Promise.all(Array.from({ length: inFlight }, askInTurn))
  const perSecond = (count * 1000) / (performance.now() - start)
  return { latencies, perSecond, signed: signed.filter((_, index) => index % 100 === 0) }
}
