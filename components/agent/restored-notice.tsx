import { hrefOf } from '../dashboard/route'
import { Notice } from '../ui/notice'
import { useUnlocked } from '../wallet/context'

/** Agents take their accounts in order, so after a restore the next one may have a past. */
export function RestoredNotice() {
  if (!useUnlocked().mayHaveLostAgents) return null
  return (
    <Notice tone="caution">
      This wallet was restored from its phrase. If it had more agents, this one takes over an old
      account, with any money in it. <a href={hrefOf('backup')}>Search for your agents</a> first.
    </Notice>
  )
}
