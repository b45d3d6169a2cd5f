/** One HTTP exchange, within limits of place, size and time. */
import { type IncomingMessage, request as plainRequest } from 'node:http'
import { request as secureRequest } from 'node:https'
import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate } from 'node:zlib'
import { ReinsError, refusal } from '../error'
import { guardedLookup } from './address'
import { fetchError, messageOf } from './error'

export const MAX_RESPONSE_BYTES = 10_000_000
/** A 402's terms travel in a header, and may describe the whole API. */
const MAX_HEADER_BYTES = 128 * 1024

const decoders = new Map([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
])

/** Header names are in lower case. The body is in base64, so that the request can be stored. */
export type HttpRequest = {
  url: string
  method: string
  headers: Record<string, string>
  body?: string | undefined
}

export type HttpResponse = {
  url: string
  status: number
  headers: Record<string, string>
  body: Buffer
}

export type Limits = { privateHosts: readonly string[]; timeoutSeconds: number; maxBytes?: number }

export async function exchange(
  request: HttpRequest,
  { privateHosts, timeoutSeconds, maxBytes = MAX_RESPONSE_BYTES }: Limits,
  signal: AbortSignal,
): Promise<HttpResponse> {
  const url = new URL(request.url)
  const lookup = guardedLookup(url, privateHosts)
  const body = request.body === undefined ? undefined : Buffer.from(request.body, 'base64')
  const headers = {
    accept: '*/*',
    'user-agent': 'reins',
    'accept-encoding': 'gzip, br',
    ...request.headers,
    ...(body && { 'content-length': body.length }),
  }
  // A pooled socket would skip the lookup, so each exchange has its own.
  const options = { method: request.method, headers, lookup, signal, agent: false }
  const send = url.protocol === 'https:' ? secureRequest : plainRequest
  try {
    const incoming = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = send(url, { ...options, maxHeaderSize: MAX_HEADER_BYTES }, resolve)
      outgoing.on('error', reject).on('close', () => reject(new Error('the connection closed')))
      outgoing.end(body)
    })
    return await read(url, incoming, maxBytes).finally(() => incoming.destroy())
  } catch (error) {
    if (error instanceof ReinsError) throw error
    if (error instanceof Error && error.cause instanceof ReinsError) throw error.cause
    const cause = signal.aborted ? `it took over ${timeoutSeconds} s` : messageOf(error)
    throw fetchError('FETCH_FAILED', `The request to ${url.origin} failed: ${cause}.`)
  }
}

async function read(url: URL, incoming: IncomingMessage, maxBytes: number): Promise<HttpResponse> {
  const tooLarge = () =>
    refusal(
      'TOO_LARGE',
      `The response from ${url.origin} is over the limit of ${maxBytes / 1e6} MB.`,
    )
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of incoming) {
    size += chunk.length
    if (size > maxBytes) throw tooLarge()
    chunks.push(chunk)
  }

  const headers = Object.fromEntries(
    Object.entries(incoming.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
  )
  const response = { url: url.href, status: incoming.statusCode ?? 0, headers }
  const raw = Buffer.concat(chunks)
  const decode = decoders.get(headers['content-encoding']?.trim().toLowerCase() ?? '')
  if (!decode || size === 0) return { ...response, body: raw }

  const body = await decode(raw, { maxOutputLength: maxBytes }).catch((error) => {
    throw error.code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error
  })
  delete headers['content-encoding']
  delete headers['content-length']
  return { ...response, body }
}
