import type { Measurement } from '../measurement'
import { components } from './components'
import { features } from './features'
import { history } from './history'
import { popup } from './popup'
import { purchase } from './purchase'
import { reach } from './reach'
import { signature } from './signature'
import { startup } from './startup'
import { burst, transfer } from './transfers'

/** In the order in which they run and print. `--only` takes these names too. */
export const MEASUREMENTS: Record<string, Measurement> = {
  features,
  signature,
  history,
  popup,
  components,
  transfer,
  burst,
  purchase,
  startup,
  reach,
}
