/** The decision. */
import { guardsIn, type Row } from '../guard'
import { budget, purposes, rules } from './tests'

const stops = (what: string) => rules(`stops ${what}`)
const asks = (what: string) => rules(`the owner is asked for ${what}`)
const joined = rules('all levels must allow')

export const policyGuards = [
  ...guardsIn('core/policy/checks', [
    ['the agent’s expiry', '«now >= expiresAt»', 'false', stops('an expired agent')],
    ['the policy’s expiry', '«!hasExpired(policy, now)»', 'true', stops('an expired policy')],
    ['scope', '«!demand.scope» ||', 'true', stops('a commitment beyond the scope')],
    [
      'the limit per payment',
      '«!exceeds(amount, unit.read(limit))»',
      'true',
      stops('a payment over the limit'),
    ],
    [
      'the time window',
      '«isWithin(hours, timeOfDay(now, timeZone))»',
      'true',
      stops('a payment out of hours'),
    ],
    ['the address list', '«!isListed(addressKey(payee))»', 'false', stops('an unlisted payee')],
    [
      'the chain list',
      '«admits(listsOf(policy.conditions).chains, intent.chain)»',
      'true',
      stops('an unlisted chain'),
    ],
    ['the first payment', '«standing.hasPaid(policy.id)»', 'true', stops('a first payment')],
    [
      'the minimum balance',
      '«written === undefined»',
      'true',
      stops('a payment below the minimum'),
    ],
    [
      'the minimum counts the fee',
      '? «intent.fee.amount» :',
      '0n',
      stops('a fee below the minimum'),
    ],
    [
      'an unknown balance fails',
      '«standing.spendable(asset.id)»',
      'standing.spendable(asset.id) ?? 2n ** 256n',
      stops('a payment from an unknown balance'),
    ],
    ['the longest validity', '«validUntil === undefined»', 'true', stops('a long validity')],
    [
      'an unread call’s contract is listed outright',
      '«addresses.has(payee)»',
      'admits(addresses, payee)',
      stops('an unread call to an unlisted contract'),
    ],
    [
      'a vault is listed outright',
      "«payee !== addressKey(demand.vault ?? '')»",
      'true',
      stops('an unlisted vault'),
    ],
  ]),
  ...guardsIn('core/policy/limits', [
    [
      'the budgets',
      '«!exceeds(used + claim.amount * times, read(limit))»',
      'true',
      stops('a payment over the day'),
    ],
    ...(['Day', 'Week', 'Month'] as const).map(
      (window): Row => [
        `the ${window.toLowerCase()}’s budget`,
        'windows = «limitedWindows(limits, standing.agedTo ?? now)»',
        `limitedWindows(limits, standing.agedTo ?? now).filter((each) => each.condition !== 'maxAmountPer${window}')`,
        stops(`a payment over the ${window.toLowerCase()}`),
      ],
    ),
    ['a limit of 0', '«limit === 0n»', 'false', stops('a payment of 0')],
    [
      'a split payment is summed',
      '«unit.measure(sums)»',
      'unit.measure(sums.slice(0, 1))',
      stops('a split payment'),
    ],
  ]),
  ...guardsIn('core/policy/decide', [
    ['the block list', '«blockedPayees(intent, standing)»', '[]', stops('a blocked payee')],
    ['the burst cap', '«burst(intent, standing)»', '[]', stops('a burst')],
    [
      'every effect is judged',
      'rulings = «intent.effects»',
      'intent.effects.slice(0, 1)',
      stops('a second effect'),
    ],
    [
      'some policy must cover it',
      '«[noPolicy(demand, intent, policies)]»',
      '[]',
      stops('another asset'),
    ],
    [
      'blocking denies',
      "«escalations.includes('block')»",
      'false',
      rules('a blocking policy denies'),
    ],
    [
      'an expired agent asks no parent',
      '«now < (standing.expiresAt ?? Infinity)»',
      'true',
      rules('a blocking policy denies'),
    ],
  ]),
  ...guardsIn('core/policy/decide', [
    [
      'the agent’s total',
      '«overTotal({ demand, intent, standing, now })»',
      '[]',
      purposes('the total'),
    ],
    [
      'the policy that allows is the one charged',
      '«rulings[index]?.allowedBy?.id» ??',
      'undefined',
      purposes('a payment that two policies allow'),
    ],
    [
      'an approved payment is charged to its purpose',
      '«chargeableTo(effect, intent, standing.policies, now)»',
      'null',
      purposes('an approved payment'),
    ],
  ]),
  ...guardsIn('core/policy/budget', [
    [
      'a budget of its own counts its payments',
      '«policyId === id» ||',
      'false',
      purposes('neither uses up'),
    ],
    [
      'the shared budget counts a removed policy’s payments',
      '«!policies.some((each) => each.id === policyId && hasOwnBudget(each))»',
      'policyId === undefined || policyId === policy.id',
      purposes('no switch'),
    ],
  ]),
  ...guardsIn('features/policies/drafts', [
    [
      'a replacement inherits what was spent',
      '«inherits.length > 0»',
      'false',
      purposes('no switch'),
    ],
  ]),
  ...guardsIn('core/policy/change/terms', [
    [
      'a budget of its own needs the owner',
      '«hasOwnBudget(before)» ||',
      'true',
      purposes('no switch'),
    ],
  ]),
  ...guardsIn('core/ledger/shares', [
    [
      'each agent above is charged under its own policy',
      'entry.chargedTo?.[«height»]',
      '0',
      purposes('a parent’s budgets'),
    ],
  ]),
  ...guardsIn('core/ledger/shares', [
    [
      'only what the owner marks is outside the budget',
      'if («entry.isOutsideBudget»)',
      "entry.approvedBy !== 'policy'",
      purposes('is never one that a parent'),
    ],
  ]),
  ...guardsIn('core/gate/reserve', [
    [
      'a speed-up keeps its budget',
      "«order.purpose === 'speed-up'»",
      'false',
      purposes('a speed-up stays'),
    ],
    [
      'each call of a batch keeps its budget',
      '«row.slice(first, first + intent.effects.length)»',
      'row',
      purposes('a batch'),
    ],
  ]),
  ...guardsIn('core/policy/guard-checks', [
    ['the fee cap per request', '«amount > perTransaction»', 'false', stops('a fee over the cap')],
    [
      'the fee cap per day',
      '«used(pool, rollingStart(DAY, agedTo ?? now)) + amount > capIn(guards)»',
      'false',
      budget('fees add up over the day'),
    ],
  ]),
  ...guardsIn('core/policy/demand', [
    ['the method list', '«admits(methods, method)»', 'true', stops('an unlisted method')],
    [
      'an unread call’s function is listed outright',
      '«methods.has(selector)»',
      'admits(methods, selector)',
      stops('an unread call to an unlisted function'),
    ],
    ['a policy names its asset', 'return «isNamed»', 'true', stops('another asset')],
    [
      'play money is not real money',
      '«extensions.money === asset.money»',
      'true',
      stops('the other kind of money'),
    ],
    [
      'an asset has decimals',
      '«asset.decimals !== undefined»',
      'true',
      stops('an asset without decimals'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/approvals', [
    [
      'an unlimited approval',
      "«unlimited» ? 'An unlimited",
      'false',
      asks('an unlimited approval'),
    ],
    [
      'an approval’s caveats',
      '«issuerReason(caveats)»',
      'undefined',
      asks('an approval of a hooked token'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/payments', [
    [
      'a transfer’s caveats',
      '«issuerReason(caveats)»',
      'undefined',
      asks('a transfer of a hooked token'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/payee-allowances', [
    ['a recurring allowance', "«period» ? 'A recurring", 'false', asks('a recurring allowance')],
  ]),
  ...guardsIn('chains/effects/kinds/vaults', [
    ['shares at the vault’s price', '«shares && !prepaid»', 'false', asks('shares')],
  ]),
  ...guardsIn('chains/effects/kinds/calls', [
    [
      'a deployment',
      "«'Creating a contract always needs the owner.'»",
      'undefined',
      asks('a deployment'),
    ],
    ['an unread call to a token', 'if («movesTokens»)', 'false', asks('an unread call to a token')],
    [
      'an unread call beside an unlimited approval',
      'return «hasUncapped»',
      'false',
      asks('an unread call beside'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/nfts', [
    [
      'NFTs',
      "«'No budget covers NFTs, so they always need the owner.'»",
      'undefined',
      asks('an NFT'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/deals', [
    ['a commitment between others', "«role === 'neither'» ?", 'false', asks('a commitment')],
    ['a forfeit', "«forfeits» ? 'Giving", 'false', asks('a forfeit')],
  ]),
  ...guardsIn('chains/effects/kinds/messages', [
    [
      'a message',
      "«'A message needs the owner, unless it is a plain sign-in to the site that asks.'»",
      'undefined',
      asks('a message'),
    ],
    [
      'unread typed data',
      "«'Data that Reins cannot read always needs the owner.'»",
      'undefined',
      asks('unread data'),
    ],
    [
      'a marketplace order',
      "«'A marketplace order always needs the owner.'»",
      'undefined',
      asks('an order'),
    ],
    [
      'a signature for any chain',
      "«'The signature names no chain, so it could be used on others too.'»",
      'undefined',
      asks('any chain'),
    ],
  ]),
  ...guardsIn('chains/effects/kinds/hazards', [
    ['a hazard', '«wordings[act].reason»', 'undefined', asks('a hazard')],
  ]),
  ...guardsIn('core/policy/lineage', [
    [
      'one level’s denial stands',
      "«levels.some(({ decision }) => decision.verdict === 'deny')»",
      'false',
      joined,
    ],
    ['only a willing level asks its parent', '= «climbs» ?', 'true', joined],
  ]),
]
