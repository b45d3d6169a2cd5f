/** What makes a swap's effect a true bound on its calldata. */
import { guardsIn, testsIn } from '../guard'

const tests = testsIn('chains/uniswap/custody')
const inDecoder = (file: string) => `chains/evm/decode/uniswap/${file}`

export const uniswapGuards = [
  ...guardsIn(inDecoder('custody'), [
    [
      'a router’s coin covers the swap that counts on it',
      "«held('coin').least < amountIn»",
      'false',
      tests('falls short of its swap'),
    ],
    [
      'an unlisted token may empty a router',
      'const isExposed = «!tokensOf(step).every(isListed)»',
      'false',
      tests('once an unlisted token has run'),
    ],
    [
      'an unchecked output through an unlisted token is no minimum',
      '«isUnchecked && !path.every(isListed)»',
      'false',
      tests('that nothing checks'),
    ],
    [
      'a path crosses no pool twice',
      '«new Set(path).size < path.length»',
      'false',
      tests('comes back to a token'),
    ],
    [
      'what stays in a router is paid away',
      'if («most > 0n») flows.payouts',
      'false',
      tests('not spent or refunded'),
    ],
    [
      'an account never pays a router’s balance',
      "«payer === 'account' && amountIn === 'balance'»",
      'false',
      tests('paid by the account'),
    ],
  ]),
  ...guardsIn(inDecoder('routers'), [
    ['a swap sells one asset', '!sale || «secondSale»', 'false', tests('two assets sold')],
    [
      'a skippable permit is not counted on',
      '«!first.isOptional»',
      'true',
      tests('sure to come first'),
    ],
  ]),
  ...guardsIn(inDecoder('swap-router'), [
    [
      'a price limit voids an exact output',
      '«pool.sqrtPriceLimitX96 === 0n» ? amountOut',
      'true',
      tests('with a price limit'),
    ],
  ]),
  ...guardsIn(inDecoder('universal-router'), [
    [
      'a permit in a swap is for its router',
      '«signed.spender !== router»',
      'false',
      tests('another spender'),
    ],
  ]),
  ...guardsIn('chains/evm/decode/decode', [
    [
      'an unread call to a router needs the owner',
      'const movesTokens = «isToRouter» ||',
      'false',
      tests('not understood'),
    ],
  ]),
  ...guardsIn('core/policy/demand', [
    [
      'an ETH policy that may not swap leaves WETH alone',
      '(«takesWrapped» &&',
      'true',
      testsIn('chains/uniswap/naming')('only if it allows swaps'),
    ],
  ]),
]
