/**
 * `node tether.mjs COMMAND [ARGUMENTS]` runs a command until this process's stdin closes. That
 * happens however the parent ends, even by SIGKILL, so the command is never left behind.
 */
import { spawn } from 'node:child_process'

const GRACE_MS = 15_000

const [command = '', ...args] = process.argv.slice(2)
// The output passes through here, so that the command never writes to a pipe whose reader died.
const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] })
child.stdout.on('data', (chunk) => process.stdout.write(chunk))
child.stderr.on('data', (chunk) => process.stderr.write(chunk))
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
child.on('close', (code) => process.exit(code ?? 1))

function end() {
  if (child.killed) return
  child.kill('SIGTERM')
  setTimeout(() => child.kill('SIGKILL'), GRACE_MS)
}

process.stdin.on('close', end).resume()
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, end)
