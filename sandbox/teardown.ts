export type Teardown = {
  add(step: () => Promise<unknown>): void
  /** Runs each step once, the latest first. One that fails does not keep the rest from running. */
  run(): Promise<void>
}

/** Lets `start` note how to undo each thing that it starts, and undoes them if it fails midway. */
export async function withTeardown<Result>(
  start: (teardown: Teardown) => Promise<Result>,
): Promise<Result> {
  const steps: (() => Promise<unknown>)[] = []
  let running: Promise<void> | undefined

  async function unwind(): Promise<void> {
    const step = steps.pop()
    if (step) await step().finally(unwind)
  }

  const teardown: Teardown = {
    add: (step) => void steps.push(step),
    run: () => {
      running ??= unwind()
      return running
    },
  }
  try {
    return await start(teardown)
  } catch (error) {
    // The cause of the failure matters more than any trouble in cleaning up after it.
    await teardown.run().catch(() => {})
    throw error
  }
}
