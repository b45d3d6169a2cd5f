import { recoverTypedDataAddress } from 'viem'
import type * as inPage from './page'
import type { Subject } from './subjects'

export const WARM_UP = 100
export const MEASURED = 1000
export const IN_FLIGHT = 64

export type Trial = { serial: inPage.Run; parallel: inPage.Run }

/** The exports of `page.ts`, as the page has them. */
declare const bundle: typeof inPage

async function run({ page, payer }: Subject, load: inPage.Load): Promise<inPage.Run> {
  const result = await page.evaluate((args) => bundle.run(...args), [payer, load] as const)
  // A wrong answer could be as quick as it liked.
  for (const { typedData, signature } of result.signed) {
    const signer = await recoverTypedDataAddress({ ...JSON.parse(typedData), signature })
    if (signer !== payer.from) throw new Error(`A signature is by ${signer}, not ${payer.from}.`)
  }
  return result
}

export async function runTrial(subject: Subject): Promise<Trial> {
  await run(subject, { count: WARM_UP, inFlight: 1 })
  return {
    serial: await run(subject, { count: MEASURED, inFlight: 1 }),
    parallel: await run(subject, { count: MEASURED, inFlight: IN_FLIGHT }),
  }
}
