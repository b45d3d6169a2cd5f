/** Runs in the page, so that no time is added by the debugging protocol. */
import type { Payer } from './authorization'
import { type Load, type Run, runLoad } from './load'

declare const ethereum: { request(call: { method: string; params: string[] }): Promise<unknown> }

export function run(payer: Payer, load: Load): Promise<Run> {
  if (!crossOriginIsolated)
    throw new Error('The clock is too coarse in a page that is not isolated.')
  return runLoad((method, params) => ethereum.request({ method, params }), payer, load)
}
