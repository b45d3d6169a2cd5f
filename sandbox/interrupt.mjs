/**
 * Aborts on Ctrl-C, on a request to end, and when the npm that started this process is gone. From
 * this call on those signals no longer end the process: the caller has to.
 * @returns {AbortSignal}
 */
export function watchForInterruption() {
  const controller = new AbortController()
  const abort = () => controller.abort()
  // Not `once`: a terminal signals the whole group, and then npm passes the same signal on.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, abort)
  // Once the terminal or the reader has gone, a failed write must not cut the cleaning up short.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})

  if (process.env.npm_lifecycle_event) {
    // The scripts begin with `exec`, so the parent is npm and not a shell that swallows SIGINT.
    const npm = process.ppid
    setInterval(() => process.ppid !== npm && abort(), 250).unref()
  }
  return controller.signal
}
