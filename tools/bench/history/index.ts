/** Gives a wallet a long past, the way an owner could: by restoring backups. */

import { encodeJson } from '@/lib/base/text/json'
import { DAY } from '@/lib/base/time/duration'
import type { Agent } from '@/lib/core/agents/agent'
import { sealPart } from '@/lib/features/backup/format'
import { createBrowser } from '@/sandbox/in-node/browser'
import type { Progress } from '@/sandbox/progress'
import { type Owner, PROOF } from '../owner'
import { POLICIES, type RunningWallet } from '../wallet'
import { createEntryMaker } from './entries'

export type Past = { payments: number; agents: number }

type Heir = Pick<RunningWallet, 'recovery' | 'network' | 'agent' | 'payer' | 'withOwner'>

const SPAN = 90 * DAY
const ENTRIES_PER_PART = 500
/** A file has a limit of size, and is restored from memory in one write. */
const ENTRIES_PER_FILE = 200_000

/** Each backup's lines, made by a copy of the wallet in Node. A third is the measured agent's. */
async function* backupsOf(running: Heir, past: Past): AsyncGenerator<string[]> {
  const { wallet } = await createBrowser().start()
  await wallet.keyring.restore({ ...running.recovery, ...PROOF }, async () => {})
  await wallet.journal.commit(() => {
    wallet.registry.saveNetwork(running.network)
    wallet.accounts.save(running.agent)
  })
  const others: Agent[] = []
  for (let number = 2; number <= past.agents; number++) {
    const plan = { label: `Agent ${number}`, policies: POLICIES }
    others.push(await wallet.agents.create(plan, { before() {} }))
  }

  const entryFor = await createEntryMaker(wallet, running.payer)
  const start = Date.now() - SPAN
  function paymentOf(id: number) {
    const other = id % 3 === 0 ? undefined : others[Math.floor(id / 3) % others.length]
    const at = start + Math.floor(((id - 1) * SPAN) / past.payments)
    return { id, at, agent: other ?? running.agent }
  }
  for (let made = 0; made < past.payments; ) {
    const end = Math.min(made + ENTRIES_PER_FILE, past.payments)
    const { lines } = await wallet.backup.begin()
    const [header = ''] = lines
    for (let part = 1; made < end; part++) {
      const length = Math.min(ENTRIES_PER_PART, end - made)
      const entries = await Promise.all(Array.from({ length }, () => entryFor(paymentOf(++made))))
      const json = encodeJson({ entries, isLast: made === end })
      lines.push(await sealPart(wallet.keyring, header, part, json))
    }
    yield lines
  }
}

/** Gives the number of entries that the wallet took in. */
async function restore({ call }: Owner, [header = '', ...lines]: string[]): Promise<number> {
  const { fileId } = await call('backup.open', { header })
  for (const line of lines) await call('backup.read', { fileId, line })
  const { entries } = await call('backup.restore', { fileId }, PROOF)
  await call('backup.close', { fileId })
  return entries
}

export function giveHistory(running: Heir, past: Past, { log }: Progress): Promise<void> {
  return running.withOwner(async (owner) => {
    log?.(`Writing backups of ${past.payments} payments by ${past.agents} agents…`)
    const backups = backupsOf(running, past)
    let entries = 0
    for (let backup = await backups.next(); !backup.done; ) {
      log?.(`Restoring a backup, with ${entries} payments in so far…`)
      const [added, next] = await Promise.all([restore(owner, backup.value), backups.next()])
      entries += added
      backup = next
    }

    const { agents } = await owner.view()
    const windows = agents[0]?.budgets[0]?.windows ?? []
    const isAllThere = entries === past.payments && agents.length === past.agents
    if (!isAllThere || !windows.some(({ used }) => used > 0n))
      throw new Error('The wallet did not take in its history.')
  })
}
