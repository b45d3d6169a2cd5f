import { Plus } from 'lucide-react'
import { AddNetworkForm } from '../../network/add-network-form'
import { FeedList } from '../../network/feed-list'
import { NetworkRow } from '../../network/network-row'
import { NodeNotices } from '../../network/node-notices'
import { DialogButton } from '../../ui/dialog-button'
import { useUnlocked } from '../../wallet/context'
import { Page } from '../page'

export function NetworksPage() {
  const { networks, settings } = useUnlocked()
  const isUsual = ({ chainId }: (typeof networks)[number]) => chainId === settings.chainId
  const usualFirst = networks.toSorted((a, b) => Number(isUsual(b)) - Number(isUsual(a)))
  const add = (
    <DialogButton label="Add network" variant="primary" icon={Plus}>
      {(close) => <AddNetworkForm onAdded={close} />}
    </DialogButton>
  )
  return (
    <Page
      title="Networks"
      lead="Only you can add a network, a token or a price feed, or change a node."
      actions={add}
    >
      <NodeNotices />
      <ul className="card rows">
        {usualFirst.map((network) => (
          <NetworkRow key={network.chainId} network={network} />
        ))}
      </ul>
      <FeedList />
    </Page>
  )
}
