/** Faults that the wallet once had. The harness must find each when it is put back. */
import { type Guard, guardsIn, type Row, testsIn } from '@/tools/mutate/guard'
import { withScratch } from '@/tools/mutate/scratch'
import type { FlowName } from './flow'
import { type Fault, nameOf, type Point } from './points'
import { type Failure, search } from './search'
import { withShards } from './shards'

/** Only the flow's points with that `fault` are tried, besides the run with none. */
type Mutant = { name: string; flow: FlowName; fault?: Fault; edits: Guard[] }

const test = testsIn('tools/crash')('finds')

const editsIn = (file: string, ...edits: [source: string, without: string][]) =>
  guardsIn(
    file,
    edits.map(([source, without]): Row => [source, source, without, test]),
  )

export const mutants: Mutant[] = [
  {
    name: 'what a spender draws during the account’s own transaction goes back to the budget',
    flow: 'revocation',
    edits: editsIn(
      'core/ledger/revocations',
      [
        "if («effect.kind === 'transfer' && sameAddress(effect.asset.contract ?? '', permission.token)»)",
        'true',
      ],
      ["sent.set(signed?.hash ?? '', «effect.amount»)", '2n ** 256n'],
    ),
  },
  {
    name: 'a node that lags makes a payment take a used nonce',
    flow: 'pay',
    fault: 'lagging',
    edits: editsIn('chains/evm/nonce', ['«Math.max(pending, floor)»', 'pending']),
  },
  {
    name: 'a broadcast that meets a rate limit is never sent again',
    flow: 'pay',
    fault: 'rate limit',
    edits: [
      ...editsIn('chains/nodes/json-rpc', [
        'if (error) throw «failureOf(error, status, dialect)»',
        'error',
      ]),
      ...editsIn('core/ledger/transactions', [
        "«status === 'unsent' && sentAt !== undefined»",
        'false',
      ]),
    ],
  },
]

export const edits = mutants.flatMap((mutant) => mutant.edits)

export type Hunt = { mutant: string; caughtAt: Failure | undefined }

export function huntMutants(count: number, signal: AbortSignal): Promise<Hunt[]> {
  return withScratch(edits, (root) =>
    withShards({ root, count, signal }, async (shards) => {
      const hunts: Hunt[] = []
      for (const { name, flow, fault, edits: own } of mutants) {
        const choose = (points: Point[]) => points.filter((point) => point.fault === fault)
        const removed = own.map((edit) => edits.indexOf(edit))
        const [caughtAt] = (
          await search(shards, { flow, removed }, { choose, endsAtFailure: true })
        ).failures
        // Otherwise the failure would say nothing about the mutant.
        const same = (points: Point[]) =>
          points.filter((point) => nameOf(point) === caughtAt?.point)
        const [failure] = (await search(shards, { flow }, { choose: same })).failures
        if (failure) throw new Error(`${flow} fails at "${failure.point}" with no mutant too.`)
        hunts.push({ mutant: name, caughtAt })
      }
      return hunts
    }),
  )
}
