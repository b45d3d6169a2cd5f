import { visible } from '@/lib/base/text/visible'
import { DOLLARS } from '@/lib/core/policy/unit'
import { Select } from '../ui/field'
import { useUnlocked } from '../wallet/context'
import { assetNames, otherAssets } from './asset-options'

type Props = { asset: string; hint?: string; onChange(id: string): void }

/** It preselects nothing: a limit of 100 means very different things in USDC and in ETH. */
export function AssetQuestion({ asset, hint, onChange }: Props) {
  const others = otherAssets(useUnlocked())
  const isOffered = ['', DOLLARS, ...assetNames, ...others.map(({ id }) => id)].includes(asset)
  return (
    <Select
      label="Asset"
      name="asset"
      value={asset}
      onChange={(event) => onChange(event.target.value)}
      hint={hint}
    >
      <option value="" disabled>
        Choose what it spends
      </option>
      <option value={DOLLARS}>US dollars, across assets</option>
      {assetNames.map((name) => (
        <option key={name}>{name}</option>
      ))}
      {!isOffered && <option>{asset}</option>}
      {others.map(({ id, label }) => (
        <option key={id} value={id}>
          {visible(label)}
        </option>
      ))}
    </Select>
  )
}
