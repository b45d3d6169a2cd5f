/** What bounds a batch, a proxy and a saved response. */
import { guardsIn, testsIn } from '../guard'

const batch = testsIn('bridge/fetch/batch')
const inBridge = (file: string, rows: Parameters<typeof guardsIn>[1]) =>
  guardsIn(`fetch/${file}`, rows, 'bridge')

export const fetchGuards = [
  ...inBridge('batch/tally', [
    [
      'a batch stays within its total',
      '«!fits()»',
      'false',
      batch('a batch stays within its total'),
    ],
  ]),
  ...inBridge('batch/supervisor', [
    ['a total is in one unit', '«isIn(order.maxTotal, token)»', 'true', batch('in another token')],
    [
      'a batch opens one review at a time',
      "«decision !== 'review'»",
      'true',
      batch('one review at a time'),
    ],
    [
      'a lost answer keeps its share of a total',
      "«UNSIGNED.includes(reason ?? '')»",
      'true',
      batch('a lost answer'),
    ],
  ]),
  ...inBridge('proxy', [
    [
      'a proxy resolves only names that the owner allowed',
      '«privateHosts.includes(url.origin)»',
      'true',
      testsIn('bridge/fetch/proxy')('the address that was checked'),
    ],
  ]),
  ...inBridge('pool', [
    [
      'a pooled connection never passes for a public one',
      '«privateHosts.includes(url.origin)»',
      'true',
      testsIn('bridge/fetch/waits')('never once its origin must be public'),
    ],
  ]),
  ...inBridge('foresight', [
    [
      'foreseen answers are for the same terms only',
      '«!isDeepStrictEqual(last, { terms, account })»',
      'false',
      testsIn('bridge/fetch/waits')('anew if they changed'),
    ],
  ]),
  ...inBridge('saved', [
    [
      'only saved responses are read',
      '«NAME.test(name)»',
      'true',
      testsIn('bridge/fetch/large')('nothing but a saved response'),
    ],
  ]),
]
