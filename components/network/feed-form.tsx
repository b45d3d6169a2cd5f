import { useState } from 'react'
import type { CommandInput, CommandOutput } from '@/lib/api/owner/commands'
import type { NetworkView, PricingView } from '@/lib/api/owner/views'
import { toDecimal } from '@/lib/base/asset/amount'
import { PRICE_DECIMALS } from '@/lib/base/asset/dollars'
import { visible } from '@/lib/base/text/visible'
import { everyPeriod, formatDuration, SECOND } from '@/lib/base/time/duration'
import { baseOf } from '@/lib/core/prices/feed'
import { Button } from '../ui/button'
import { Select, TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Fact, Facts } from '../ui/layout'
import { Notice } from '../ui/notice'
import { Foreign, FullAddress } from '../ui/text'
import { readWholeNumber } from '../ui/whole-number'
import { useNetwork, useUnlocked, useWallet } from '../wallet/context'

type Reading = CommandOutput<'feed.read'> & { proposal: CommandInput<'feed.set'>; age: number }
type Props = { changing?: PricingView; onSaved(): void }

/** The owner sees what the feed says before it can be saved. */
export function FeedForm({ changing, onSaved }: Props) {
  const { call } = useWallet()
  const { networks, pricing } = useUnlocked()
  const usual = useNetwork()
  const choices = changing ? [changing] : pricing.filter(({ asset }) => !asset.wraps)
  const [assetId, setAssetId] = useState<string>()
  const [reading, setReading] = useState<Reading>()
  const chosen =
    choices.find(({ asset }) => asset.id === assetId) ??
    choices.find(({ chainId }) => chainId === usual.chainId) ??
    choices[0]
  if (!chosen) return null
  const { asset } = chosen
  const hosts = networks.filter(({ family, money }) => family === 'evm' && money === asset.money)
  const host = [changing?.feed, chosen, usual].find((each) =>
    hosts.some(({ chainId }) => chainId === each?.chainId),
  )

  async function read(values: Values) {
    const proposal = {
      assetId: asset.id,
      chainId: Number(values('chainId')),
      address: values('address').trim(),
      heartbeatSeconds: readWholeNumber(values('heartbeatSeconds'), 'heartbeatSeconds'),
    }
    const answer = await call('feed.read', proposal)
    setReading({ ...answer, proposal, age: Date.now() - answer.price.at })
  }

  return (
    <>
      <div hidden={reading !== undefined}>
        <Form submit="Read feed" onSubmit={read}>
          <Select
            label="Asset"
            name="assetId"
            value={asset.id}
            onChange={(event) => setAssetId(event.target.value)}
          >
            {choices.map((each) => (
              <option key={each.asset.id} value={each.asset.id}>
                {titleOf(each, networks)}
              </option>
            ))}
          </Select>
          <Select key={asset.id} label="Feed’s network" name="chainId" defaultValue={host?.chainId}>
            {hosts.map(({ chainId, name }) => (
              <option key={chainId} value={chainId}>
                {visible(name)}
              </option>
            ))}
          </Select>
          <TextField
            label="Feed address"
            name="address"
            placeholder="0x"
            defaultValue={changing?.feed?.address}
            hint="The proxy address of a feed in USD, from Chainlink’s list at docs.chain.link."
          />
          <TextField
            label="Heartbeat in seconds"
            name="heartbeatSeconds"
            inputMode="numeric"
            defaultValue={changing?.feed && changing.feed.heartbeat / SECOND}
            hint="From the same list. An answer much older than this is not believed."
          />
        </Form>
      </div>
      {reading && (
        <Form
          submit="Save feed"
          onSubmit={() => call('feed.set', reading.proposal).then(onSaved)}
          secondary={
            <Button autoFocus onClick={() => setReading(undefined)}>
              Back
            </Button>
          }
        >
          <Answer {...reading} priced={chosen} />
        </Form>
      )}
    </>
  )
}

export const titleOf = ({ asset, chainId }: PricingView, networks: readonly NetworkView[]) =>
  visible(`${asset.symbol} on ${networks.find((each) => each.chainId === chainId)?.name}`)

function Answer({ priced, proposal, description, price, age }: Reading & { priced: PricingView }) {
  const { networks } = useUnlocked()
  const { symbol } = priced.asset
  const isNamesake = baseOf(description)?.toUpperCase() === symbol.toUpperCase()
  return (
    <div className="stack" role="status">
      <Facts>
        <Fact label="Asset">{titleOf(priced, networks)}</Fact>
        <Fact label="Feed">
          <Foreign text={description} />
        </Fact>
        <Fact label="Answer">
          <span className="figure">${toDecimal(price.usd, PRICE_DECIMALS)}</span>
        </Fact>
        <Fact label="Updated">{formatDuration(age)} ago</Fact>
        <Fact label="Heartbeat">{everyPeriod(proposal.heartbeatSeconds * SECOND)}</Fact>
        <Fact label="Address" wide>
          <FullAddress address={proposal.address} />
        </Fact>
      </Facts>
      {!isNamesake && (
        <Notice tone="caution">
          This feed is not named after <Foreign text={symbol} />. Save it only if the two are worth
          the same.
        </Notice>
      )}
      <p>
        Dollar budgets and swaps will go by this feed. A dollar budget that lists no assets will
        cover <Foreign text={symbol} />.
      </p>
    </div>
  )
}
