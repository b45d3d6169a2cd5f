import { report } from '@/lib/base/errors/report'

/**
 * Wraps a task so that runs never overlap and start at least `pause` apart. Calls made during a
 * run or its pause lead to one further run. While calls keep coming, the pause doubles up to `longest`.
 */
export function coalesce(
  task: () => Promise<void> | void,
  pause: number,
  longest = pause,
): () => void {
  let running = false
  let wanted = false
  async function drain() {
    running = true
    for (let wait = pause; wanted; wait = Math.min(2 * wait, longest)) {
      await Promise.resolve()
      wanted = false
      await Promise.resolve().then(task).catch(report)
      await new Promise((resolve) => setTimeout(resolve, wait))
    }
    running = false
  }
  return () => {
    wanted = true
    if (!running) void drain()
  }
}
