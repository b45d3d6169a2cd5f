/** What a grant lets its holder do, who may give one, and the room that budgets keep for it. */
import { guardsIn, testsIn } from '../guard'

const holder = testsIn('features/grants/holder')
const budget = testsIn('features/grants/budget')
const provider = testsIn('features/grants/provider')
const redemptions = testsIn('features/grants/redemptions')

export const grantGuards = [
  ...guardsIn('chains/evm/delegation/grant', [
    [
      'a grant of the coin allows no calldata',
      "«caveat(framework.ExactCalldataEnforcer, '0x')»",
      'caveat(framework.ValueLteEnforcer, word(amount))',
      holder('(period 0) carries no calldata'),
    ],
    [
      'a grant names its payees',
      'if («payees.length === 0») return []',
      'true',
      holder('one payee of a token, nobody else'),
    ],
  ]),
  ...guardsIn('chains/evm/delegation/grant-state', [
    [
      'only a block’s time ends a grant',
      '«Number(block.timestamp)»',
      'Infinity',
      budget('neither the clock nor a silent node'),
    ],
  ]),
  ...guardsIn('chains/evm/adapter', [
    [
      'a delegation is not signed as typed data',
      '«delegatesAccount(ask.typedData)»',
      'false',
      provider('never signed as typed data'),
    ],
  ]),
  ...guardsIn('chains/effects/schedule', [
    [
      'a grant’s worst case crosses a period’s boundary',
      '«Math.ceil(span / period) + 1»',
      'Math.ceil(span / period)',
      budget('leaves room for both periods'),
    ],
  ]),
  ...guardsIn('core/ledger/reservations', [
    [
      'a grant’s later periods are reserved',
      '«schedule.amount * periodsFrom(schedule, next)»',
      '0n',
      budget('leaves room for both periods'),
    ],
  ]),
  ...guardsIn('core/ledger/redemptions', [
    [
      'a grant waits for its redemptions to be found',
      '«Math.abs(now - since) >= PATIENCE»',
      'true',
      redemptions('stays open while the search'),
    ],
  ]),
  ...guardsIn('core/policy/grant', [
    [
      'a grant must fit each limit',
      '«timesWithin(scheduleOf(subject.grant), span)»',
      '0n',
      budget('could pass a limit is refused'),
    ],
    [
      'a grant ends with its policy',
      '«end === undefined || validUntil <= end»',
      'true',
      budget('cannot outlast its policy'),
    ],
  ]),
  ...guardsIn('core/gate/judge', [
    [
      'the owner’s own grant is held to the budget',
      '«!grantIn(intent)»',
      'true',
      budget('could pass a limit is refused'),
    ],
  ]),
  ...guardsIn('core/gate/approval', [
    [
      'a grant is never outside the budget',
      '«isOutsideBudget && grantIn(wholeIntent(order.steps))»',
      'false',
      budget('needs the biometric tier'),
    ],
  ]),
  ...guardsIn('core/gate/read', [
    [
      'only an agent’s account gives a grant',
      '«accountId === OWNER || pocket || !sender.account»',
      'false',
      provider('own account gives no grant'),
    ],
  ]),
  ...guardsIn('owner/approval-tier', [
    [
      'a grant needs the biometric tier',
      '«grantIn(asked)»',
      'false',
      budget('needs the biometric tier'),
    ],
  ]),
  ...guardsIn('features/grants/withdraw', [
    [
      'a grant that was handed out is not withdrawn',
      "latest.status === 'live' && «latest.sentAt === undefined»",
      'true',
      budget('once it is handed out'),
    ],
  ]),
]
