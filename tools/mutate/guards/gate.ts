/** From a request's arrival to its charge. */
import { guardsIn } from '../guard'
import {
  budget,
  derivedAddresses,
  duplicates,
  faults,
  layers,
  levels,
  ownersWord,
  recall,
  requests,
  transactions,
  tree,
} from './tests'

const atTheDoor = layers('a freeze or a lock is met before the node is asked')
const lateFreeze = layers('a freeze just before the decision')
const foreignMove = derivedAddresses('a move reaches only the agent’s own addresses')
const beyondPlan = recall('nothing is signed beyond the plan')
const oddMove = layers('a move is one payment between the agent’s own addresses')
const gasForFees = layers('a plan gives gas only to the agent’s own address')
const duringDispute = ownersWord('no plain call releases while')
const parallel = budget('lets exactly 5 of 50')
const sharedBudget = tree('children paying at once')
const once = requests('is made once for a key')

export const gateGuards = [
  ...guardsIn('core/gate/identify', [
    [
      'the caller may act as the account',
      'site && «!mayActAs(accounts, sites.connected(site).accountId, accountId, clock())»',
      'false',
      layers('a site cannot sign as another agent'),
    ],
    ['not frozen', '«freezes.assertNotFrozen(accountId)»', 'undefined', lateFreeze],
    ['unlocked', '«keyring.assertUnlocked()» }', 'undefined', atTheDoor],
    ['unlocked, for the owner', '«deps.keyring.assertUnlocked()»', 'undefined', atTheDoor],
  ]),
  ...guardsIn('core/gate/pipeline', [
    ['may sign, on arrival', '«assertMaySign(deps, sender)»', 'undefined', atTheDoor],
    [
      'transactions wait for the nonce lock',
      '«nonceHolderOf(sender)»',
      'undefined',
      transactions('run in order of arrival'),
    ],
  ]),
  ...guardsIn('core/gate/request', [
    [
      'a caller’s request is its agent’s spending',
      ": «authority.kind === 'policy'» const signer",
      'false',
      budget('grows with each payment'),
    ],
  ]),
  ...guardsIn('core/gate/authority', [
    [
      'only an allow signs unasked',
      'return «isAllowed» ?',
      'true',
      layers('a denial is neither signed nor put to the owner'),
    ],
    [
      'a denial is not reviewed',
      "if («decision.verdict === 'review'») return escalate",
      'true',
      layers('a denial is neither signed nor put to the owner'),
    ],
    [
      'a pre-approval overrides no denial',
      "mayCoverAllowed() : «decision.verdict === 'review'»",
      'true',
      layers('a pre-approval ends when the policy denies'),
    ],
    ['a denied move is not signed', "=> «verdict === 'allow'»", 'true', foreignMove],
    [
      'a plan’s step is checked',
      '«assertWithinPlan(deps, order, mandate)»',
      'undefined',
      beyondPlan,
    ],
  ]),
  ...guardsIn('core/gate/refusal-log', [
    ['denials cannot fill the disk', '«mayRead(accountId)»', 'true', layers('at most 60 denials')],
  ]),
  ...guardsIn('core/gate/check', [
    ['may sign, on a dry run', '«assertMaySign(deps, sender)»', 'undefined', atTheDoor],
  ]),
  ...guardsIn('core/gate/judge', [
    [
      'the owner’s account always asks',
      'return () => «ownerAccount»',
      "{ verdict: 'allow', policyIds: [], chargedTo: [] }",
      layers('a site on the owner’s account'),
    ],
    [
      'every ancestor judges',
      'joinDecisions(«payers.map(decideFor)»)',
      'payers.slice(0, 1).map(decideFor)',
      sharedBudget,
    ],
    ['a move meets the fee caps', '«findings.length > 0»', 'false', foreignMove],
    [
      'a move meets its ancestors’ fee caps',
      '«accounts.lineage(accountId)».map',
      'accounts.lineage(accountId).slice(0, 1)',
      layers('a child’s move meets its parent’s fee cap'),
    ],
    [
      'promised funds are not spendable',
      'balance - «outflow().held»',
      '0n',
      budget('counts what is promised'),
    ],
    [
      'an unlimited approval is known',
      '«totals.pool(accountId, uncappedPool(intent.chain)).held > 0n»',
      'false',
      budget('is reviewed while an unlimited approval stands'),
    ],
  ]),
  ...guardsIn('core/gate/reserve', [
    ['may sign, at the charge', '«assertMaySign(deps, order)» const veto', 'undefined', lateFreeze],
    [
      'deciding and charging are one step',
      'order.steps), «atomically», prices)',
      'async (judge, quotes) => { const early = judge(); await deps.ledger.get(0); return atomically(() => early, quotes) }',
      parallel,
    ],
    ['the amount is charged', '«holdsFor(intent)»', '[]', parallel],
    [
      'every ancestor is charged',
      '«accounts.lineage(account)»',
      'accounts.lineage(account).slice(0, 1)',
      sharedBudget,
    ],
    [
      'payments are counted',
      '«guards.maxPaymentsPerMinute» &&',
      'false',
      budget('the cap on payments a minute'),
    ],
  ]),
  ...guardsIn('core/gate/nonces', [
    [
      'a changed fee is judged',
      'return «fee» ?',
      'false',
      layers('an approval covers no higher fee'),
    ],
  ]),
  ...guardsIn('provider/duplicates', [
    [
      'a duplicate of a waiting payment is not asked for',
      '«fingerprintsOf({ accountId, memo, intent: wholeIntent(steps) }).includes(fingerprint)»',
      'false',
      duplicates('one that waits'),
    ],
  ]),
  ...guardsIn('provider/methods/requests', [
    ['a duplicate is not paid', 'if («earlier») throw', 'false', duplicates('is paid once')],
    [
      'duplicates at the same moment are paid once',
      'withFingerprintLock(«fingerprint»,',
      'crypto.randomUUID()',
      duplicates('is paid once'),
    ],
    [
      'may sign, before an address is picked',
      '«wallet.gate.assertMayAct({ site, accountId: site.accountId })»',
      'undefined',
      layers('takes up no one-time address'),
    ],
  ]),
  ...guardsIn('core/gate/idempotency', [
    ['a key is acted on once', 'found && «holdsKey(found.entry)»', 'false', once],
    [
      'a retry gets the first result',
      'first = «isNew»',
      'true',
      faults('a retry gets the first result'),
    ],
    [
      'a key’s requests run one at a time',
      'withLock(«key»,',
      'crypto.randomUUID()',
      layers('one name is signed once'),
    ],
    ['a key keeps its terms', '«first.memo?.terms === memo?.terms»', 'true', once],
    [
      'a rejection keeps its key',
      '«answers.some((reason) => reason === failure?.reason)»',
      'false',
      requests('stays rejected, withdrawn or expired'),
    ],
  ]),
  ...guardsIn('core/gate/funding', [
    [
      'a funded request keeps its fee',
      '«ready.some(({ fee }) => fee)»',
      'false',
      layers('a funded request is not signed at a new fee'),
    ],
    [
      'a funded request is tried first',
      'if («isTried» &&',
      'false',
      layers('a funded request is not signed if it would revert'),
    ],
    [
      'the agent can fund it',
      '«held < amount»',
      'false',
      levels('nothing is funded before the policy'),
    ],
  ]),
  ...guardsIn('core/gate/read', [
    [
      'a plan’s gas goes to a derived address of the agent',
      '«assertOwnAddress(deps, gas.agentId, gas.pocket)»',
      'undefined',
      gasForFees,
    ],
    [
      'change is the agent’s own',
      '«assertOwnAddress(deps, accountId, change)»',
      'undefined',
      layers('change goes only to an address of the agent'),
    ],
    [
      'a derived address is the agent’s own',
      '«assertOwnAddress(deps, accountId, claimed)»',
      'undefined',
      foreignMove,
    ],
  ]),
  ...guardsIn('core/gate/reserve', [
    [
      'a veto stops a request',
      'const veto = «objection?.()»',
      'undefined',
      ownersWord('no plain call releases to a peer'),
    ],
  ]),
  ...guardsIn('features/deals/commitment/veto', [
    [
      'the owner’s unmined step goes first',
      '«standsInTheWay(deal, entry)»',
      'false',
      duringDispute,
    ],
    [
      'a release from before a dispute is stale',
      '«effects.some(forfeits)»',
      'false',
      ownersWord('a release that already waits'),
    ],
  ]),
  ...guardsIn('core/gate/own', [
    ['a move’s payee is the agent', '«!isOwn(effect.to)»', 'false', foreignMove],
    ['a move is a payment', '«!isPayment»', 'false', oddMove],
    ['a move does nothing else', '«others.length > 0»', 'false', oddMove],
    ['a relayed move’s payer is the agent', '«isOwn(effect.from)»', 'true', oddMove],
  ]),
  ...guardsIn('core/gate/plan', [
    ['a plan only brings funds home', '«!effects.every(isCovered)»', 'false', beyondPlan],
    ['a plan’s fee is capped', '«fee.amount > maxFee»', 'false', beyondPlan],
    ['a plan’s gas is capped', '«effect.amount <= gas.amount»', 'true', gasForFees],
    [
      'a plan’s gas goes to the agent',
      '«isAt(gas.agentId, gas.pocket, effect.to)»',
      'true',
      gasForFees,
    ],
  ]),
]
