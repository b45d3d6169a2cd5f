import type { Measurement } from '../measurement'
import { reach } from './reach'
import { requests } from './requests'
import { signature } from './signature'

/** In the order in which they run and print. `--only` takes these names too. */
export const MEASUREMENTS: Record<string, Measurement> = {
  signature,
  requests,
  reach,
}
