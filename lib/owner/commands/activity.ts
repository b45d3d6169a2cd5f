import { z } from 'zod'
import type { ActivityView } from '../views'
import { id, query } from './fields'

export const activityCommands = {
  /** Newest first. Pass the last row's id as `before` for the next page. */
  'activity.list': query(
    z.strictObject({
      accountId: id.optional(),
      before: z.int().optional(),
      limit: z.int().min(1).max(200),
    }),
  ),
}

export type ActivityOutputs = { 'activity.list': ActivityView[] }
