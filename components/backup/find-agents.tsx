import { Plus, Search } from 'lucide-react'
import { useState } from 'react'
import { SCAN_GAP } from '@/lib/backup/terms'
import type { ChainId } from '@/lib/chains/network'
import { AddNetworkForm } from '../network/add-network-form'
import { Button } from '../ui/button'
import { DialogButton } from '../ui/dialog-button'
import { Fact, Facts } from '../ui/layout'
import { Notice } from '../ui/notice'
import { count, Foreign, FullAddress } from '../ui/text'
import { useUnlocked } from '../wallet/context'
import { Progress } from './progress'
import { useScan } from './use-scan'
import '../ui/field.css'

export function FindAgents() {
  const { networks, agents } = useUnlocked()
  const scan = useScan()
  const [chainIds, setChainIds] = useState<ChainId[]>([])
  const found = agents.filter(({ id }) => scan.found.includes(id))

  function pick(chainId: ChainId, isPicked: boolean) {
    setChainIds([...chainIds.filter((each) => each !== chainId), ...(isPicked ? [chainId] : [])])
    if (isPicked) scan.startOver()
  }

  const again = scan.isOver ? 'Search further' : 'Continue search'
  return (
    <div className="stack">
      <p>
        With no backup, Reins can look for the accounts that your agents used. Each node that you
        pick sees the addresses that it is asked about.
      </p>
      <fieldset className="choices backup-networks" disabled={scan.busy}>
        <legend>Networks to search</legend>
        {networks.map(({ chainId, name, builtIn }) => (
          <label key={chainId} className="choice">
            <input
              type="checkbox"
              checked={chainIds.includes(chainId)}
              onChange={({ target }) => pick(chainId, target.checked)}
            />
            <Foreign text={builtIn ? name : `${name} (${chainId})`} />
          </label>
        ))}
      </fieldset>
      {scan.busy && (
        <Progress
          label={`Looked at ${count(scan.next, 'account')}`}
          share={scan.next / (scan.next + SCAN_GAP - scan.unused)}
        />
      )}
      {scan.problem && (
        <Notice tone="danger" alert>
          <Foreign text={scan.problem.message} /> Continue, or leave that network out.
        </Notice>
      )}
      <div role="status" className="stack backup-findings">
        {scan.isOver && (
          <p>
            Found {count(found.length, 'new agent')} in {count(scan.next, 'account')}. The last{' '}
            {SCAN_GAP} were unused, so the search stopped.
          </p>
        )}
        {found.length > 0 && (
          <>
            <Facts>
              {found.map(({ id, label, address }) => (
                <Fact key={id} label={label}>
                  <FullAddress address={address} />
                </Fact>
              ))}
            </Facts>
            <Notice tone="frost">Each stays frozen until you give it a policy.</Notice>
          </>
        )}
        {scan.partial.length > 0 && (
          <Notice tone="caution">
            The node for <Foreign text={scan.partial.join(', ')} /> would not search all past token
            transfers. An account that holds only a token which Reins does not list, or is empty
            now, may have been missed.
          </Notice>
        )}
      </div>
      <div className="actions">
        <DialogButton label="Add network" icon={Plus} disabled={scan.busy}>
          {(close) => (
            <AddNetworkForm
              onAdded={(added) => {
                pick(added, true)
                close()
              }}
            />
          )}
        </DialogButton>
        {scan.busy ? (
          <Button busy onClick={scan.stop}>
            Stop
          </Button>
        ) : (
          <Button icon={Search} disabled={chainIds.length === 0} onClick={() => scan.go(chainIds)}>
            {scan.next > 0 || scan.problem ? again : 'Find agents'}
          </Button>
        )}
      </div>
    </div>
  )
}
