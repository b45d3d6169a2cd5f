import type { Network, Token } from '@/lib/chains/network'
import { Fact, Facts } from '../ui/layout'
import { Foreign, FullAddress } from '../ui/text'

export function NetworkDetails({ network }: { network: Network }) {
  return (
    <Facts>
      <Fact label="Name">
        <Foreign text={network.name} />
      </Fact>
      <Fact label="Chain ID">{network.chainId}</Fact>
      <Fact label="Coin">
        <Foreign text={network.coin} />
      </Fact>
      <Fact label="Counts as">{network.money} money</Fact>
      <Fact label="RPC address" wide>
        <FullAddress address={network.rpcUrl} />
      </Fact>
      {network.explorerUrl && (
        <Fact label="Block explorer" wide>
          <FullAddress address={network.explorerUrl} />
        </Fact>
      )}
    </Facts>
  )
}

export function TokenDetails({ token }: { token: Token }) {
  return (
    <Facts>
      <Fact label="Symbol">
        <Foreign text={token.symbol} />
      </Fact>
      <Fact label="Decimals">{token.decimals}</Fact>
      <Fact label="Contract" wide>
        <FullAddress address={token.address} />
      </Fact>
    </Facts>
  )
}
