/** What keeps a wrong or old price from deciding anything. */
import { guardsIn, testsIn } from '../guard'

const soundness = testsIn('core/prices/soundness')
const prices = testsIn('core/prices/prices')
const tier = prices('needs the passkey tier to be set or removed')

export const priceGuards = [
  ...guardsIn('core/prices/soundness', [
    [
      'a stale answer is no price',
      '«age > oldestAllowed(feed)»',
      'false',
      prices('when its feed is stale'),
    ],
    ['an answer ages by the chain', '«Math.max(chainTime, now)»', 'now', soundness('a slow clock')],
    [
      'an answer ages by the clock',
      '«Math.max(chainTime, now)»',
      'chainTime',
      soundness('a chain that stands still'),
    ],
    [
      'a lagging node gives no price',
      '«now - chainTime <= SLACK»',
      'true',
      soundness('a node that lags'),
    ],
    ['a price is above zero', '«usd <= 0n»', 'false', soundness('zero or less')],
    [
      'a price is not from the future',
      '«round.updatedAt > chainTime + MINUTE»',
      'false',
      soundness('from the future'),
    ],
    [
      'a feed prices what it did',
      "«baseOf(description ?? '') !== baseOf(feed.description)»",
      'false',
      soundness('price something else'),
    ],
    [
      'a sequencer must be up',
      '«uptime.answer !== 0n»',
      'false',
      soundness('a sequencer that is down'),
    ],
    [
      'a sequencer has a grace period',
      '«chainTime - uptime.startedAt <= GRACE_PERIOD»',
      'false',
      soundness('for an hour after it comes back'),
    ],
  ]),
  ...guardsIn('core/prices/reader', [
    [
      'the feed’s sequencer is asked',
      '«[feed.chainId, usedOn]»',
      '[usedOn]',
      prices('sequencer of the feed’s network'),
    ],
    [
      'the asset’s sequencer is asked',
      '«[feed.chainId, usedOn]»',
      '[feed.chainId]',
      prices('sequencer of the asset’s network'),
    ],
  ]),
  ...guardsIn('core/prices/prices', [
    [
      'a decision reads its price anew',
      'byId(assets, (asset) => «fresh(asset, demand)»)',
      'lately(asset)',
      prices('the price of its own moment'),
    ],
  ]),
  ...guardsIn('core/prices/stablecoins', [
    [
      'a stablecoin counts as a dollar at least',
      '«price.usd < ONE_DOLLAR.usd»',
      'false',
      prices('never counts below a dollar'),
    ],
  ]),
  ...guardsIn('core/prices/feeds', [
    [
      'a symbol earns no built-in feed',
      '«isShipped && !asset.contract»',
      'true',
      prices('calls itself'),
    ],
    [
      'a built-in feed is of the asset’s money',
      '«registry.network(chainId).money === network.money»',
      'true',
      prices('only on a test network'),
    ],
    [
      'a stored feed is of the asset’s money',
      '«registry.find(own.chainId)?.money === network.money»',
      'true',
      prices('if a restore leaves it'),
    ],
  ]),
  ...guardsIn('features/prices/listing', [
    [
      'a new feed is of the asset’s money',
      '«money !== asset.money»',
      'false',
      prices('cannot price real money'),
    ],
    ['a new feed is in dollars', '«!baseOf(said)»', 'false', prices('a live feed in dollars')],
  ]),
  ...guardsIn('owner/handlers/networks', [
    [
      'setting a feed needs the passkey',
      "sell cheaply. await confirm(«'biometric'»)",
      "'review'",
      tier,
    ],
    [
      'removing a feed needs the passkey',
      "take its place. await confirm(«'biometric'»)",
      "'review'",
      tier,
    ],
    [
      'removing a feed’s network needs the passkey',
      '«wallet.prices.feeds.pricesOthers(chainId)»',
      'false',
      prices('with its network only at the passkey tier'),
    ],
  ]),
]
