import { readFile } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { main, runCrashes } from '@/tools/crash'
import { flowNames } from '@/tools/crash/flow'
import { edits, huntMutants } from '@/tools/crash/mutants'
import { instrument } from '@/tools/mutate/instrument'

const timeout = 600_000

test('every flow keeps its promises at a sample of its points', { timeout }, async ({ signal }) => {
  const reports = await runCrashes({ flows: flowNames, sample: 2, seed: 1 }, signal)
  expect(reports.map(({ flow, tried, failures }) => ({ flow, tried, failures }))).toEqual(
    flowNames.map((flow) => ({ flow, tried: 2, failures: [] })),
  )
})

test('finds each fault that is put back', { timeout, tags: ['extended'] }, async ({ signal }) => {
  const hunts = await huntMutants(1, signal)
  expect(hunts.map(({ caughtAt }) => caughtAt?.point)).toEqual([
    'no fault',
    expect.stringMatching(/: lagging$/),
    'evm eth_sendRawTransaction #1: rate limit',
  ])
})

test.each(edits)('a mutant still quotes $file', async (edit) => {
  const code = await readFile(edit.file, 'utf8')
  expect(instrument(code, [{ ...edit, id: 0 }])).toContain(edit.without)
})

test.for([
  [['payy'], 'There is no flow "payy". The flows are pay, '],
  [['--sample', 'few'], '--sample must be a whole number, not "few".'],
])('refuses %j', async ([args, message], { signal }) => {
  await expect(main(args, signal)).rejects.toThrow(message)
})
