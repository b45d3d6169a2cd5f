import { Braces, FileCode, Globe } from 'lucide-react'
import { isAddress } from 'viem'
import type { Description } from '@/lib/chains/effects/description'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { Priced } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { Foreign, FullAddress } from '../../ui/text'
import { EffectCard, Party } from './parts'

const sources: Record<Description['source'], string> = {
  policy: 'The signature in this agent’s policy',
  registry: 'The ERC-7730 registry, where the contract’s makers describe it',
}

export function Call({ to, selector, amount, asset, movesTokens, description }: EffectOf<'call'>) {
  const value = amount > 0n && <Priced {...{ amount, asset }} />
  const title = description ? 'Calls a contract' : 'A call that Reins cannot read'
  return (
    <EffectCard icon={FileCode} title={title} value={value}>
      <Party label="Contract" address={to} />
      {description && <Described {...description} />}
      {selector && !description && (
        <Fact label="Function">
          <FullAddress address={selector} />
        </Fact>
      )}
      {movesTokens && <Fact label="Tokens">It may move this account’s tokens</Fact>}
    </EffectCard>
  )
}

function Described({ source, name, purpose, fields }: Description) {
  return (
    <>
      <Fact label="Function">
        <Foreign text={name} />
      </Fact>
      {purpose && purpose.toLowerCase() !== name.toLowerCase() && (
        <Fact label="Said to be for">
          <Foreign text={purpose} />
        </Fact>
      )}
      {fields.map(({ label, value }) =>
        isAddress(value) ? (
          <Party key={label} label={label} address={value} />
        ) : (
          <Fact key={label} label={label} wide={value.length > 30}>
            <Foreign text={value} />
          </Fact>
        ),
      )}
      <Fact label="These words are from" wide>
        {sources[source]}. Reins has not checked what the function does.
      </Fact>
    </>
  )
}

export function Deploy({ amount, asset }: EffectOf<'deploy'>) {
  const value = amount > 0n && <Priced {...{ amount, asset }} />
  return <EffectCard icon={FileCode} title="Creates a contract" value={value} />
}

export function TypedData({ primaryType, domainName, to, order }: EffectOf<'typed-data'>) {
  return (
    <EffectCard icon={Braces} title={order ? 'Marketplace order' : 'Data that Reins cannot read'}>
      <Fact label="Type">
        <Foreign text={primaryType} />
      </Fact>
      {domainName && (
        <Fact label="Says it is for">
          <Foreign text={domainName} />
        </Fact>
      )}
      {to && <Party label="Contract" address={to} />}
    </EffectCard>
  )
}

export function AnyChain() {
  return <EffectCard icon={Globe} title="Names no network, so it may hold on any" />
}
