import { type SandboxOptions, startSandbox } from '@/sandbox'
import { openDashboard } from './owner'
import type { Stage } from './scenario'

/** Runs `play` on a new sandbox, which is gone afterwards however that ends. */
export async function onStage<Result>(
  { say, ...options }: SandboxOptions & Pick<Stage, 'say'>,
  play: (stage: Stage) => Promise<Result>,
): Promise<Result> {
  const sandbox = await startSandbox(options)
  // A scenario waits on the browser, so closing that is what interrupts it.
  const interrupt = () => void sandbox.context.close().catch(() => {})
  options.signal?.addEventListener('abort', interrupt)
  try {
    options.signal?.throwIfAborted()
    return await play({ sandbox, owner: await openDashboard(sandbox), say })
  } finally {
    options.signal?.removeEventListener('abort', interrupt)
    await sandbox.stop()
  }
}
