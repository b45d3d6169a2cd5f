/**
 * Runs `load` on demand, one run at a time with a pause between. A busy agent changes the ledger
 * hundreds of times a second, and each run may be a call to a public node.
 */
export function createRefresher<Data>(
  load: () => Promise<Data>,
  pause: number,
  listener: { onData(data: Data): void; onError(error: unknown): void },
) {
  let wanted = false
  let running = false
  let stopped = false

  async function run() {
    running = true
    while (wanted && !stopped) {
      wanted = false
      await load().then(
        (data) => stopped || listener.onData(data),
        (error) => stopped || listener.onError(error),
      )
      await new Promise((resolve) => setTimeout(resolve, pause))
    }
    running = false
  }

  return {
    refresh() {
      wanted = true
      if (!running) void run()
    },
    stop() {
      stopped = true
    },
  }
}
