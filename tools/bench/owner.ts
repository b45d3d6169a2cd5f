import type { Page } from 'playwright-core'
import type { OwnerClient } from '@/lib/api/owner/client'
import type { Command, CommandInput } from '@/lib/api/owner/commands'
import type { Browser } from '@/sandbox/browser'
import type * as inScreen from './screen'

/** The exports of `screen.ts`, as the page has them. */
declare const bundle: typeof inScreen

export const PROOF = { password: 'only play money' }

type Asked = [Command, unknown, typeof PROOF | undefined]

export type Owner = ReturnType<typeof ownerAt>

function ownerAt(page: Page) {
  const call = (command: Command, input: unknown, proof?: typeof PROOF) =>
    page.evaluate((args) => bundle.call(...args), [command, input, proof] as const)

  async function view() {
    const shown = await (await page.waitForFunction(() => bundle.view())).jsonValue()
    if (shown?.status !== 'unlocked') throw new Error('The wallet is not unlocked.')
    return shown
  }

  async function nextReview() {
    await page.waitForFunction(() => {
      const shown = bundle.view()
      return shown?.status === 'unlocked' && shown.reviews.length > 0
    })
    const [review] = (await view()).reviews
    if (!review) throw new Error('The review has ended.')
    return review
  }

  return {
    call: call as OwnerClient['call'],
    view,
    nextReview,
    time: <Name extends Command>(command: Name, input: CommandInput<Name>, proof?: typeof PROOF) =>
      page.evaluate((args) => bundle.time(...args), [command, input, proof] as Asked),
    timeNoOp: () => page.evaluate(() => bundle.timeNoOp()),
    timeFreeze: () => page.evaluate(() => bundle.timeFreeze()),
    timeSearch: (text: string) => page.evaluate((text) => bundle.timeSearch(text), text),
    timeDigests: (count: number) => page.evaluate((count) => bundle.timeDigests(count), count),
    timePosting: () => page.evaluate(() => bundle.timePosting()),
    timeStatement: () => page.evaluate(() => bundle.timeStatement()),
    timeBackup: () => page.evaluate((proof) => bundle.timeBackup(proof), PROOF),
  }
}

/** Opens a screen for as long as `task` takes. One left open would be sent every change. */
export async function asOwner<Result>(
  { context, extensionId }: Pick<Browser, 'context' | 'extensionId'>,
  script: string,
  task: (owner: Owner) => Promise<Result>,
): Promise<Result> {
  const page = await context.newPage()
  try {
    await page.goto(`chrome-extension://${extensionId}/manifest.json`)
    await page.evaluate(script)
    return await task(ownerAt(page))
  } finally {
    await page.close()
  }
}
