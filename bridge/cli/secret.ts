import { createInterface } from 'node:readline'
import { Writable } from 'node:stream'

const MAX_BYTES = 1000

/** Reads from a pipe, or from the terminal without showing what is typed. */
export function readSecret(prompt: string): Promise<string> {
  return process.stdin.isTTY ? readTyped(prompt) : readPiped()
}

async function readTyped(prompt: string): Promise<string> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() })
  const lines = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 })
  // Only now, when the terminal has stopped echoing.
  process.stderr.write(prompt)
  const { value = '' } = await lines[Symbol.asyncIterator]().next()
  lines.close()
  process.stderr.write('\n')
  return value.trim()
}

async function readPiped(): Promise<string> {
  let text = ''
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    text += chunk
    if (text.length > MAX_BYTES) break
  }
  return text.trim()
}
