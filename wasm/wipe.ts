/**
 * Wiping is best effort: strings, bigints and the working memory of hash-wasm are out of reach.
 * Ending the worker, which is what locking does, releases those too.
 */

/** Lends `secret` to `use`, then zeroes it, whether `use` returns or throws. */
export function borrow<Result>(secret: Uint8Array, use: (secret: Uint8Array) => Result): Result {
  try {
    return use(secret)
  } finally {
    secret.fill(0)
  }
}

/** Like `borrow`, but waits for `use` to settle before zeroing. */
export async function borrowAsync<Result>(
  secret: Uint8Array,
  use: (secret: Uint8Array) => Promise<Result>,
): Promise<Result> {
  try {
    return await use(secret)
  } finally {
    secret.fill(0)
  }
}
