import { defineConfig } from 'vitest/config'
import usual from '../../vitest.config.ts'

// A process that outgrows this heap dies, and takes the run with it.
export default defineConfig({
  ...usual,
  test: {
    ...usual.test,
    include: ['test/limits/*.capped.ts'],
    execArgv: ['--max-old-space-size=400'],
    maxWorkers: 1,
  },
})
