import { cloud } from './cloud'
import type { Scenario } from './scenario'

/** A new demo is one file and one entry here. */
export const scenarios = new Map<string, Scenario>([['cloud', cloud]])
