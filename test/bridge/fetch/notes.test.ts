import { execFile } from 'node:child_process'
import { appendFile, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, onTestFinished, test, vi } from 'vitest'
import { openNotes } from '@/bridge/fetch/notes'
import { sharedNotes } from '@/bridge/fetch/shared-notes'
import { DAY } from '@/lib/base/time/duration'

async function newHome() {
  const home = await mkdtemp(join(tmpdir(), 'reins-notes-'))
  onTestFinished(() => rm(home, { recursive: true }))
  return home
}

test('of several processes that write the same notes at once, exactly one wins each', async () => {
  const home = await newHome()
  const script = `
    const { openNotes } = await import('./bridge/fetch/notes.ts')
    const notes = openNotes(${JSON.stringify(home)}, 'raced')
    await notes.write('here-' + process.argv[1], true)
    for (const other of 'abc') while (!(await notes.read('here-' + other)));
    const won = []
    for (let n = 0; n < 100; n++)
      if (await notes.write('note-' + n, process.argv[1].repeat(20_000))) won.push(n)
    console.log(JSON.stringify(won))`
  const node = ['--import', 'tsx', '--input-type=module', '-e', script]
  const runs = [...'abc'].map((who) => promisify(execFile)(process.execPath, [...node, who]))
  const wins = (await Promise.all(runs)).map(({ stdout }) => JSON.parse(stdout))
  expect(wins.flat().sort((a, b) => a - b)).toEqual([...Array(100).keys()])
  const notes = openNotes(home, 'raced')
  for (const [at, won] of wins.entries())
    for (const n of won) expect(await notes.read(`note-${n}`)).toBe('abc'[at].repeat(20_000))
})

test('a line that was cut short spoils no other, and one that is still arriving is read once whole', async () => {
  const home = await newHome()
  const [writer, reader] = [openNotes(home, 'one'), openNotes(home, 'one')]
  await writer.write('plan', 1)
  await appendFile(writer.path, '\n{"id":"x","name":"draft","at":0,"note":"cu')
  expect(await reader.read('draft')).toBeUndefined()
  expect(await writer.write('draft', 'line\nbreak')).toBe(true)
  expect([await reader.read('plan'), await reader.read('draft')]).toEqual([1, 'line\nbreak'])

  await appendFile(writer.path, '\n{"id":"y","name":"result","at":0,')
  expect(await reader.read('result')).toBeUndefined()
  await appendFile(writer.path, '"note":"goods"}\n')
  expect(await reader.agree('result', 'other')).toBe('goods')
})

test('a file that was removed and begun anew is read anew', async () => {
  const home = await newHome()
  const [first, second] = [openNotes(home, 'one'), openNotes(home, 'one')]
  await first.write('plan', 'old')
  await second.remove()
  await second.write('plan', 'new')
  expect(await first.read('plan')).toBe('new')
})

test('a claim holds against another owner on the same day, and on the next', async () => {
  const home = await newHome()
  const claim = (owner) => sharedNotes(home).claim('challenge', owner)
  expect([await claim('a'), await claim('b'), await claim('a')]).toEqual([true, false, true])
  vi.setSystemTime(Date.now() + DAY)
  onTestFinished(() => void vi.useRealTimers())
  expect([await claim('b'), await claim('a')]).toEqual([false, true])
})
