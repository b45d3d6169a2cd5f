/** The tasks that read all of a long history, each against the popup's start in the same wallet. */
import type { Progress } from '@/sandbox/progress'
import { table } from '@/tools/eval/table'
import { stop, timePopup } from '../moments'
import { figure } from '../print'
import { median } from '../summary'
import type { RunningWallet } from '../wallet'
import { RARE_REASON } from './entries'

export type Tasks = Awaited<ReturnType<typeof measureTasks>>

/** Call it once the digests are built. */
export async function measureTasks(wallet: RunningWallet, rounds: number, { log }: Progress) {
  await stop(wallet)
  const times = { popup: [] as number[], search: [] as number[], backup: [] as number[] }
  for (let round = 1; round <= rounds; round++) {
    times.search.push(await wallet.withOwner((owner) => owner.timeSearch(RARE_REASON)))
    times.popup.push(await timePopup(wallet))
    times.backup.push((await wallet.withOwner((owner) => owner.timeBackup())).ms)
    const latest = Object.entries(times).map(
      ([name, all]) => `${name} ${all.at(-1)?.toFixed(0)} ms`,
    )
    log?.(`Round ${round} of ${rounds}: ${latest.join(', ')}`)
  }
  const [popupMs, searchMs, backupMs] = [
    median(times.popup),
    median(times.search),
    median(times.backup),
  ]

  log?.('Posting the books…')
  const postingMs = await wallet.withOwner((owner) => owner.timePosting())
  const statements: number[] = []
  for (let round = 1; round <= rounds; round++) {
    statements.push(await wallet.withOwner((owner) => owner.timeStatement()))
    log?.(`Round ${round} of ${rounds}: statement ${statements.at(-1)?.toFixed(0)} ms`)
  }
  const statementMs = median(statements)
  return {
    searchOverPopup: searchMs / popupMs,
    statementOverPopup: statementMs / popupMs,
    backupOverPopup: backupMs / popupMs,
    searchMs,
    statementMs,
    backupMs,
    tasksPopupMs: popupMs,
    postingMs,
  }
}

export const tasksTable = (tasks: Tasks) =>
  table(
    ['With history', 'ms'],
    [
      ['The popup’s start, between the next three', figure(tasks.tasksPopupMs)],
      ['A search’s first page', figure(tasks.searchMs)],
      ['A month’s statement', figure(tasks.statementMs)],
      ['A backup', figure(tasks.backupMs)],
      ['Posting the books, once after the restore', figure(tasks.postingMs)],
    ],
  )
