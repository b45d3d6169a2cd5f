import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { ROOT } from '@/sandbox/files.mjs'

/** Runs the real `reins` in a scratch home, with nothing of the user's environment. */
export function commandIn(home, env = {}) {
  function start(...args) {
    const child = spawn(process.execPath, [join(ROOT, 'bin/reins.mjs'), ...args], {
      env: { HOME: home, REINS_HOME: home, ...env },
    })
    const output = { stdout: '', stderr: '' }
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text
      })
    return { output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) }
  }

  return {
    start,
    run: (...args) => start(...args).ended,
    /** The exit code as `exit`, beside what `--json` printed. */
    async json(...args) {
      const { code, stdout } = await start(...args, '--json').ended
      return { exit: code, ...JSON.parse(stdout) }
    },
  }
}
