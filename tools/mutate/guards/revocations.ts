/** What makes a freeze end grants on chain. */
import { guardsIn, testsIn } from '../guard'

const freeze = testsIn('features/grants/freeze')
const recovery = testsIn('features/grants/recovery')
const onlyRevokes = freeze('could do more than revoke')

export const revocationGuards = [
  ...guardsIn('features/grants/revocation/revocations', [
    [
      'a freeze revokes at once',
      'for (const place of «within(agentId)») revokeAll',
      '[]',
      freeze('revokes at once'),
    ],
    [
      'a freeze revokes the grants of those below',
      '«accounts.isWithin(agentId, accountId)»',
      'true',
      freeze('another agent’s does not'),
    ],
    [
      'a freeze that a stop cut off still revokes',
      'if («isStopped(place)») return markDue',
      'false',
      freeze('just after the freeze was written'),
    ],
    [
      'a full disk keeps no revocation back',
      'if («isNeeded») send',
      'false',
      freeze('disk is full'),
    ],
    [
      'a revocation is written down before its freeze is lifted',
      'await Promise.all(«table.all().map(noteDue)»)',
      '[]',
      freeze('before it is lifted at the desk'),
    ],
    [
      'a grant that nobody was given needs no revocation',
      'if («record(place).due.includes(hashOf(live))»)',
      'false',
      freeze('never collected'),
    ],
    [
      'a lowered policy revokes',
      'over.filter(({ entry }) => «keyOf(entry) === keyOf(place)»)',
      'false',
      freeze('to a list of payees revokes'),
    ],
    [
      'a freeze revokes unknown grants',
      'return «mayHaveUnknown(record(place))» ? [...known',
      'false',
      recovery('from the phrase a recall revokes'),
    ],
  ]),
  ...guardsIn('features/grants/revocation/unknown', [
    [
      'a lifted freeze still ends forgotten grants',
      '«wasStopped» && unknown',
      'false',
      recovery('lifted before the node answers'),
    ],
  ]),
  ...guardsIn('features/grants/revocation/floats', [
    [
      'a freeze stops the float of a used-up grant',
      '«float !== 0n»',
      'false',
      freeze('has drawn a float'),
    ],
  ]),
  ...guardsIn('features/grants/narrowed', [
    ['a shorter list revokes', '«before.includes(name)»', 'false', freeze('a grant for anyone')],
  ]),
  ...guardsIn('features/grants/lowered', [
    [
      'a lowered limit counts what the gate has paid',
      'if («used(pool, start, counts, span) > limit»)',
      'false',
      freeze('beside what the gate has paid'),
    ],
  ]),
  ...guardsIn('features/grants/revocation/send-standby', [
    [
      'a revocation keeps up with the fee',
      'if («meetsMarket(waiting, market) && !isLate») return true',
      'true',
      freeze('risen twentyfold'),
    ],
  ]),
  ...guardsIn('chains/evm/decode/revoker', [
    [
      'the revoker can only revoke',
      '«encodeJson(payload.typedData) === encodeJson(exact)»',
      'true',
      onlyRevokes,
    ],
    ['a standby can only revoke', '&& «onlyRevokes(each)»', 'true', onlyRevokes],
  ]),
  ...guardsIn('features/recall/perform', [
    [
      'a recall leaves the revoker its gas while a grant is live',
      '|| «isRevoker(job.leg.pocket)»',
      'false',
      recovery('only once the grant is revoked'),
    ],
  ]),
  ...guardsIn('features/privacy/moves', [
    [
      'taking back leaves the revoker its gas',
      '«!isRevoker(each.place.pocket)»',
      'true',
      recovery('no sweep or take-back'),
    ],
  ]),
  ...guardsIn('features/privacy/derived-addresses', [
    [
      'a sweep leaves the revoker its gas',
      '«isRevoker(record)»',
      'false',
      recovery('no sweep or take-back'),
    ],
  ]),
]
