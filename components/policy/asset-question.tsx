import { coinOf, tokenId } from '@/lib/chains/network'
import { shortAddress, visible } from '@/lib/text/visible'
import { Select } from '../ui/field'
import { useUnlocked } from '../wallet/context'

/** Nothing is preselected: a limit of 100 means very different things in USDC and in ETH. */
export function AssetQuestion({ asset, onChange }: { asset: string; onChange(id: string): void }) {
  const { networks, tokens } = useUnlocked()
  const others = networks.flatMap((network) => [
    ...(network.coinIsEther
      ? []
      : [{ id: coinOf(network).id, label: `${network.coin} on ${network.name}` }]),
    ...tokens
      .filter(({ chainId }) => chainId === network.chainId)
      .map(({ chainId, address, symbol }) => ({
        id: tokenId(chainId, address),
        label: `${symbol} (${shortAddress(address)}) on ${network.name}`,
      })),
  ])
  return (
    <Select
      label="Asset"
      name="asset"
      value={asset}
      onChange={(event) => onChange(event.target.value)}
      hint="The file does not say what its amounts are in."
    >
      <option value="" disabled>
        Choose what it spends
      </option>
      <option>USDC</option>
      <option>ETH</option>
      {others.map(({ id, label }) => (
        <option key={id} value={id}>
          {visible(label)}
        </option>
      ))}
    </Select>
  )
}
