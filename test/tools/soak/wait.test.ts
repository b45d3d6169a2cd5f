import { expect, onTestFinished, test, vi } from 'vitest'
import { PATIENCE } from '@/tools/soak/oracle'
import { insist, isStarved } from '@/tools/soak/wait'

test('a command that keeps failing holds off the kills, and still fails the run', async ({
  signal,
}) => {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => void vi.useRealTimers())
  const command = insist(() => Promise.reject(new Error('Locked')), signal)
  expect(isStarved()).toBe(false)
  vi.advanceTimersByTime(PATIENCE / 2)
  expect(isStarved()).toBe(true)
  vi.advanceTimersByTime(PATIENCE)
  await expect(command).rejects.toThrow('Locked')
  expect(isStarved()).toBe(false)
})
