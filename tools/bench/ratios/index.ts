import type { Measurement } from '../measurement'
import { reach } from './reach'
import { requests } from './requests'

/** In the order in which they run and print. `--only` takes these names too. */
export const MEASUREMENTS: Record<string, Measurement> = {
  requests,
  reach,
}
