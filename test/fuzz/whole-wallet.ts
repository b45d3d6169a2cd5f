/** For inputs that go through the whole wallet, and so meet the signer and the screens too. */
import fc from 'fast-check'
import { beforeEach, expect, vi } from 'vitest'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { damagedJson } from './damage'
import { fuzz } from './fuzz'

let logged

/** Notes the errors that nobody foresaw, and keeps every request on this machine. */
export function useWatch() {
  beforeEach(() => {
    logged = []
    vi.spyOn(console, 'error').mockImplementation((text) => logged.push(text?.stack ?? text))
    // A damaged request may name a built-in network, whose public node must not be reached.
    const real = fetch
    vi.stubGlobal('fetch', (target, options) =>
      new URL(target.url ?? target).hostname === '127.0.0.1'
        ? real(target, options)
        : Promise.reject(new TypeError('fetch failed')),
    )
  })
}

/** Throws if an error that nobody foresaw was logged since the last call, or is `error`. */
export function expectForeseen(error = undefined) {
  if (logged.length > 0) throw new Error(logged.splice(0).join('\n'))
  expect(error?.data?.reason ?? error?.reason).not.toBe('INTERNAL')
}

/** The error that a request ends in, if any. */
export const errorOf = (request) =>
  request.then(
    () => undefined,
    (error) => error,
  )

/** The owner approves what signs, and rejects the rest. It gives a wait for the answers so far. */
export function approveEverything({ queue, gate }, onShown = undefined) {
  const answers = []
  const noteUnnamed = (error) => error instanceof WalletError || logged.push(error.stack)
  async function answer(review) {
    onShown?.(review)
    if (review.subject.kind === 'signing') await gate.approve(review).catch(noteUnnamed)
    await queue.refuse(
      ({ id }) => id === review.id,
      'request_rejected',
      new WalletError('REJECTED', 'No.'),
    )
  }
  queue.onEvent(({ type, reviewId }) => {
    if (type === 'request_created') answers.push(answer(queue.shown(reviewId)))
  })
  return () => Promise.all(answers.splice(0))
}

/** Each of `[name, input]`, with its input damaged. */
export const damagedCalls = (calls) =>
  fc.oneof(...calls.map(([name, input]) => fc.tuple(fc.constant(name), damagedJson([input]))))

/** Sends a page's damaged `[method, params]` calls. */
export function fuzzCalls(runs, { wallet, page }, calls) {
  const answered = approveEverything(wallet)
  return fuzz(runs, damagedCalls(calls), async (call) => {
    const error = await errorOf(page.request(...call))
    await answered()
    expectForeseen(error)
    return error === undefined
  })
}
