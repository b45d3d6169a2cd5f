import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { OwnerMessage } from '@/lib/api/owner/channel'
import type { Command, CommandInput, CommandOutput } from '@/lib/api/owner/commands'
import type { ReviewView, UnlockedView } from '@/lib/api/owner/views'
import { fromFailure, WalletError } from '@/lib/base/errors/wallet-error'
import { identify } from '@/lib/core/sites/site'
import { walletView } from '@/lib/owner/wallet-view'
import { createBrowser } from '@/sandbox/in-node/browser'

const PATIENCE = 30_000
const proof = { password: 'play money only' }

export type GalleryWallet = Awaited<ReturnType<typeof createWallet>>
/** Sends a request as a web page would. */
export type Site = (method: string, params?: unknown) => Promise<unknown>

/** A new wallet, run in Node by the same code that the service worker runs. */
export async function createWallet() {
  const browser = createBrowser()
  const { wallet, openScreen, openPage } = await browser.start()

  function call<Name extends Command>(command: Name, input: CommandInput<Name>) {
    return new Promise<CommandOutput<Name>>((resolve, reject) => {
      const screen = openScreen((message: OwnerMessage) => {
        if (!('id' in message)) return
        screen.close()
        if ('failure' in message) reject(fromFailure(message.failure))
        else resolve(message.output as CommandOutput<Name>)
      })
      screen.receive({ id: 1, command, input, proof })
    })
  }

  async function view(): Promise<UnlockedView> {
    const now = await walletView(wallet, 0)
    if (now.status !== 'unlocked') throw new Error(`The gallery’s wallet is ${now.status}.`)
    return now
  }

  function open(origin: string, top = origin): Site {
    return (method, params) =>
      new Promise((resolve, reject) => {
        const page = openPage(identify(origin, top), (message) => {
          if (!('id' in message)) return
          page.close()
          if ('error' in message) reject(new Error(message.error.message))
          else resolve(message.result)
        })
        page.receive({ id: randomUUID(), body: JSON.stringify({ method, params }) })
      })
  }

  /** The review that a request opens, when no other is waiting. Undefined if it needs none. */
  async function reviewOf(request: Promise<unknown>): Promise<ReviewView | undefined> {
    const ending = request.then(() => true)
    const deadline = Date.now() + PATIENCE
    while (Date.now() < deadline) {
      const hasEnded = await Promise.race([ending, sleep(10, false)])
      const [review] = (await view()).reviews
      if (review || hasEnded) return review
      // Lets the wallet see what was mined, which a request may be waiting for.
      await browser.advance(100)
    }
    throw new Error('A request neither ended nor opened a review.')
  }

  /** Waits for a request, and approves it if it needs that. */
  async function allow(request: Promise<unknown>, accountId?: string): Promise<void> {
    const review = await reviewOf(request)
    if (review)
      await call('review.approve', { reviewId: review.id, digest: review.digest, accountId })
    await request
  }

  async function connect(origin: string, accountId: string): Promise<Site> {
    const site = open(origin)
    await allow(site('eth_requestAccounts'), accountId)
    return site
  }

  /** Not as rejections, a few of which freeze an agent. */
  const cancelReviews = () =>
    wallet.queue.refuse(
      () => true,
      'request_cancelled',
      new WalletError('REVIEW_CANCELLED', 'The page was closed.'),
    )

  const viewWhenNew = await walletView(wallet, 0)
  await call('wallet.restore', { ...(await call('wallet.propose', {})), ...proof })
  const { advance } = browser
  return {
    wallet,
    viewWhenNew,
    call,
    view,
    open,
    connect,
    reviewOf,
    allow,
    cancelReviews,
    advance,
  }
}
