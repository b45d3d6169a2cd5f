/** Which assets a policy or a total speaks of, as they are written. `covers` asks it of a real asset. */
import type { Asset } from '@/lib/base/asset/asset'
import type { Budget } from './budget'
import { DOLLARS } from './unit'

export type Coverage = { asset: string; assets?: readonly string[] | undefined }

/** Names and ids. Undefined stands for every asset that has a price. */
export const assetsOf = ({ asset, assets }: Coverage): readonly string[] | undefined =>
  asset === DOLLARS ? assets : [asset]

export const mayCover = (coverage: Coverage, asset: string): boolean =>
  assetsOf(coverage)?.includes(asset) ?? true

export const mayShare = (first: Coverage, second: Coverage): boolean =>
  assetsOf(first)?.some((asset) => mayCover(second, asset)) ?? true

/** Whether spending `asset` may take from a budget. */
export function drawsOn({ assetName, assets, asset: { money } }: Budget, asset: Asset): boolean {
  const names = assetsOf({ asset: assetName, assets })
  const spellings = [asset.id, asset.name, asset.wraps?.name]
  const isNamed = names?.some((name) => spellings.includes(name)) ?? asset.listed
  return isNamed && money === asset.money
}
