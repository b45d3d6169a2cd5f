/** Reads how it all ended: from the chains themselves, and from the owner's screens. */
import { readActivity, usedIn } from './activity'
import { readBooks } from './books'
import type { Evidence } from './evidence'
import { insisting, unlock } from './owner'
import type { Stage } from './stage'
import { readTrading } from './swaps'
import { readTruth } from './truth'

/** How long a wallet that has stopped the run gets to show its ledger. */
const LAST_WORD = 30_000
/** And its books, for which it must read every chain. */
const LAST_STATEMENT = 600_000

async function readLedger(stage: Stage): Promise<Evidence['ledger']> {
  const signal = AbortSignal.timeout(LAST_WORD)
  const at = Date.now()
  const rows = await readActivity(stage, insisting(stage, signal), Infinity)
  return { at, rows, used: usedIn(await unlock(stage, signal)) }
}

/** The chains' side is gathered even if the wallet will not answer. `trouble` then says so. */
export async function gather(stage: Stage, startedAt: number, endedAt: number) {
  let trouble: unknown
  function note(error: unknown): undefined {
    trouble = error
  }
  await stage.network.cashIn()
  const ledger = await readLedger(stage).catch(note)
  // From the middle of the run, so that there are movements on both sides of the opening balance.
  const from = Math.round((startedAt + endedAt) / 2)
  const books =
    ledger && (await readBooks(stage, from, AbortSignal.timeout(LAST_STATEMENT)).catch(note))
  // From here on the wallet sends nothing that the log would miss.
  await stage.victim.close()
  await stage.network.cashIn()
  const agents = Object.values(stage.agents)
  const evidence: Evidence = {
    ...stage.log,
    ...(await readTruth(stage, ledger?.rows ?? [])),
    trading: await readTrading(stage),
    endedAt,
    agents,
    ledger,
    books,
  }
  return { evidence, trouble }
}
