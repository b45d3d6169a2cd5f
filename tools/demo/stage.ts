import { type SandboxOptions, startSandbox } from '@/sandbox'
import { SAMPLE_POLICY } from '@/sandbox/policies'
import { type Teardown, withTeardown } from '@/sandbox/teardown'
import { openDashboard } from './owner'
import type { Show, Stage } from './scenario'

/** Whatever `play` starts is gone afterwards, however that ends. */
export function thenTearDown<Result>(play: (teardown: Teardown) => Promise<Result>) {
  return withTeardown(async (teardown) => {
    const result = await play(teardown)
    await teardown.run()
    return result
  })
}

/** Runs `play` on a new sandbox, whose agent has only the USDC policy unless others are given. */
export function onStage<Result>(
  show: Show & Pick<SandboxOptions, 'recovery' | 'policies'>,
  play: (stage: Stage) => Promise<Result>,
) {
  return thenTearDown(async (teardown) => {
    const sandbox = await startSandbox({ policies: [SAMPLE_POLICY], ...show })
    teardown.add(sandbox.stop)
    // A scenario waits on the browser, so closing that is what interrupts it.
    const interrupt = () => void sandbox.context.close().catch(() => {})
    show.signal?.addEventListener('abort', interrupt, { once: true })
    show.signal?.throwIfAborted()
    return play({ ...show, sandbox, owner: await openDashboard(sandbox), teardown })
  })
}
