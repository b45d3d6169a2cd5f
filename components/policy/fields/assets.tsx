import { useUnlocked } from '../../wallet/context'
import { assetNames, otherAssets } from '../asset-options'
import { Checklist } from '../checklist'
import type { Editing } from './group'

/** Which assets a policy in dollars covers. */
export function AssetFields({ entries: { assets, money }, change }: Editing) {
  const view = useUnlocked()
  const priced = view.pricing
    .filter(({ asset, feed }) => asset.money === money && (feed || asset.name === 'USDC'))
    .flatMap(({ asset }) => [asset.id, asset.name])
  const others = otherAssets(view, money)
  // What an imported policy lists is shown even if the wallet has no such asset.
  const offered = new Set([...assetNames, ...others.map(({ id }) => id), ...assets])
  const options = [...offered].map((value) => {
    const label = others.find(({ id }) => id === value)?.label ?? value
    return { value, label: priced.includes(value) ? label : `${label} (no price)` }
  })
  return (
    <Checklist
      legend="Assets"
      hint="With none ticked, it covers every asset that has a price. One that has none is never spent without you."
      options={options}
      values={assets}
      onChange={(ticked) => change({ assets: ticked })}
    />
  )
}
