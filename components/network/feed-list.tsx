import { Plus } from 'lucide-react'
import type { PricingView } from '@/lib/api/owner/views'
import { everyPeriod } from '@/lib/base/time/duration'
import { DialogButton } from '../ui/dialog-button'
import { Section } from '../ui/layout'
import { RemoveButton } from '../ui/remove-button'
import { Foreign, FullAddress } from '../ui/text'
import { useUnlocked, useWallet } from '../wallet/context'
import { FeedForm, titleOf } from './feed-form'

/** Lists the owner's own feeds and tokens, and the assets of the network that the screens show. */
export function FeedList() {
  const { pricing, settings, tokens } = useUnlocked()
  const isShown = ({ asset, chainId, isOwn }: PricingView) =>
    isOwn ||
    (chainId === settings.chainId && !asset.wraps) ||
    tokens.some((token) => token.chainId === chainId && token.address === asset.contract)
  const add = (
    <DialogButton label="Add feed" title="Add a price feed" icon={Plus} small>
      {(close) => <FeedForm onSaved={close} />}
    </DialogButton>
  )
  return (
    <Section title="Price feeds" actions={add}>
      <ul className="card rows">
        {pricing.filter(isShown).map((priced) => (
          <FeedRow key={priced.asset.id} priced={priced} />
        ))}
      </ul>
    </Section>
  )
}

function FeedRow({ priced }: { priced: PricingView }) {
  const { call } = useWallet()
  const { networks } = useUnlocked()
  const { asset, feed, isOwn } = priced
  const title = titleOf(priced, networks)
  const host = networks.find(({ chainId }) => chainId === feed?.chainId)
  const without =
    asset.name === 'USDC'
      ? 'Counts as one dollar.'
      : 'No price. Dollar budgets do not cover it, and a swap of it needs you.'
  const verb = feed ? 'Change' : 'Set'
  return (
    <li className="row wrap">
      <div className="grow">
        <h3>{title}</h3>
        {feed && host ? (
          <>
            <p className="note">
              {isOwn ? 'Your feed' : 'Built in'} ·{' '}
              <Foreign text={`${feed.description} on ${host.name}`} /> · at least{' '}
              {everyPeriod(feed.heartbeat)}
            </p>
            <p className="note">
              <FullAddress address={feed.address} />
            </p>
          </>
        ) : (
          <p className="note">{without}</p>
        )}
      </div>
      {isOwn && (
        <RemoveButton
          what={`the feed for ${title}`}
          onRemove={() => call('feed.remove', { assetId: asset.id })}
        >
          A built-in feed takes its place, if there is one. If not, the asset has no price.
        </RemoveButton>
      )}
      <DialogButton
        label={verb}
        title={`The feed for ${title}`}
        aria-label={`${verb} the feed for ${title}`}
        variant="quiet"
        small
      >
        {(close) => <FeedForm changing={priced} onSaved={close} />}
      </DialogButton>
    </li>
  )
}
