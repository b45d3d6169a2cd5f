/** Spreads runs over processes. Each takes over its own clocks, so it can do only one at a time. */
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import type { Outcome } from './stage'
import type { Job } from './worker'

export type Run = (job: Job) => Promise<Outcome>

function startShard(root: string, signal: AbortSignal) {
  const child = fork(join(root, 'sandbox/bootstrap.mjs'), ['tools/crash/worker.ts'], {
    execArgv: ['--max-semi-space-size=64'],
  })
  const exited = once(child, 'exit')
  const died = exited.then(() => Promise.reject(new Error('A shard ended before its run did.')))
  const next = async () => (await Promise.race([once(child, 'message', { signal }), died]))[0]
  const ready = next()
  ready.catch(() => {})
  const run: Run = async (job) => {
    await ready
    child.send(job)
    return next()
  }
  function stop(): Promise<unknown> {
    if (child.connected) child.disconnect()
    return exited
  }
  return { run, stop }
}

/** `root` is the checkout whose wallet they run. */
export async function withShards<Result>(
  { root, count, signal }: { root: string; count: number; signal: AbortSignal },
  use: (shards: Run[]) => Promise<Result>,
): Promise<Result> {
  const shards = Array.from({ length: count }, () => startShard(root, signal))
  try {
    return await use(shards.map(({ run }) => run))
  } finally {
    await Promise.all(shards.map(({ stop }) => stop()))
  }
}
