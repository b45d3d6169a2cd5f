import { z } from 'zod'
import {
  type Changes,
  MAX_LINE_LENGTH,
  type SaveCursor,
  SCAN_GAP,
  type ScanStep,
} from '@/lib/backup/terms'
import { chainId, id, query } from './fields'

const line = z.string().max(MAX_LINE_LENGTH)
const file = z.strictObject({ fileId: id })
const cursor = z.strictObject({
  header: id,
  part: z.int().min(1),
  after: z.int(),
  upTo: z.int(),
  deal: z.string().max(200).optional(),
  tag: z.string().max(200).optional(),
})

export const backupCommands = {
  /** Gives the file's next lines. Call it again with the cursor, for as long as one comes back. */
  'backup.save': query(z.strictObject({ cursor: cursor.optional() })),
  /** Restoring starts with the file's first line. Each of the others follows in `backup.read`. */
  'backup.open': query(z.strictObject({ header: line })),
  'backup.read': query(file.extend({ line })),
  'backup.preview': query(file),
  /** Keeps the service worker, which holds the open file, from being stopped as idle. */
  'backup.keepOpen': query(file),
  'backup.close': query(file),
  'backup.restore': file,
  /** One step of the search for used agents. It is over when `unused` reaches `SCAN_GAP`. */
  'backup.scan': z.strictObject({
    chainIds: z.array(chainId).min(1, 'Pick at least one network.').max(100),
    next: z.int().min(0),
    unused: z.int().min(0).lt(SCAN_GAP),
  }),
}

export type BackupOutputs = {
  'backup.save': { lines: string[]; cursor?: SaveCursor | undefined }
  'backup.open': { fileId: string }
  'backup.preview': { savedAt: number; changes: Changes }
  'backup.restore': Changes
  'backup.scan': ScanStep
}
