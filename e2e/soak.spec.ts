import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { ROOT } from '@/sandbox/files.mjs'
import { expect, test } from './fixtures/test'

test('a short soak strikes with every kind of fault, and the promises hold', {
  tag: '@extended',
}, async () => {
  test.setTimeout(1_200_000)
  const args = [
    'run',
    '--silent',
    'soak',
    '--',
    '--json',
    '--faults',
    '40',
    '--speed',
    '4',
    '--basic',
  ]
  const { stdout, stderr } = await promisify(execFile)('npm', args, { cwd: ROOT }).catch(
    (failure) => Promise.reject(new Error(`${failure.stdout}\n${failure.stderr}`)),
  )
  const { passed, faults, faultsByKind, completed, traffic } = JSON.parse(stdout)
  expect({ passed, faults }).toEqual({ passed: true, faults: 40 })
  expect(Object.values(faultsByKind)).not.toContain(0)
  expect(Object.values(completed)).not.toContain(0)
  for (const name of [
    'paidOnChain',
    'statusesChecked',
    'movementsChecked',
    'budgetsReached',
    'freezes',
  ])
    expect(traffic[name], name).toBeGreaterThan(0)
  expect(stderr).toContain('40 of 40 faults')
})
