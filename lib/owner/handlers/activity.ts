import { listActivity } from '../activity'
import type { activityCommands } from '../commands/activity'
import type { HandlersOf } from '../handler'

export const activityHandlers: HandlersOf<typeof activityCommands> = {
  'activity.list': ({ wallet }, query) => listActivity(wallet, query),
}
