/** One HTTP exchange, within limits of place, size and time. */
import { type IncomingMessage, request as plainRequest } from 'node:http'
import { request as secureRequest } from 'node:https'
import { pipeline, type Transform } from 'node:stream'
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib'
import { ReinsError, refusal } from '../error'
import { guardedLookup } from './address'
import { fetchError, messageOf } from './error'
import { pooled } from './pool'
import { defaultPortOf, proxyFor, tunnel } from './proxy'

export const MAX_RESPONSE_BYTES = 10_000_000
/** A 402's terms travel in a header, and may describe the whole API. */
const MAX_HEADER_BYTES = 128 * 1024

/** A router forgets a connection that is quiet for long, and a slow server's answer with it. */
const KEEP_ALIVE = 30_000

const decoders = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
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

export type Limits = {
  privateHosts: readonly string[]
  timeoutSeconds: number
  maxBytes?: number
  /** Exchanges that name the same pool may share a connection. Without one, each has its own. */
  pool?: string
}

/** Called when the headers have come, with an empty chunk, and then for each chunk of the body. */
export type OnProgress = (
  head: Omit<HttpResponse, 'body'>,
  chunk: Buffer,
  soFar: () => HttpResponse,
) => void

export async function exchange(
  request: HttpRequest,
  { privateHosts, timeoutSeconds, maxBytes = MAX_RESPONSE_BYTES, pool }: Limits,
  signal: AbortSignal,
  onProgress?: OnProgress,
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
  const send = url.protocol === 'https:' ? secureRequest : plainRequest
  try {
    const proxy = proxyFor(url)
    const socket = proxy && (await tunnel(url, proxy, privateHosts, signal))
    const route = socket
      ? { createConnection: () => socket, defaultPort: defaultPortOf(url) }
      : { lookup, ...pooled(url, privateHosts, pool) }
    const options = { method: request.method, headers, signal, ...route }
    const incoming = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = send(url, { ...options, maxHeaderSize: MAX_HEADER_BYTES }, resolve)
      outgoing.on('error', reject).on('close', () => reject(new Error('the connection closed')))
      outgoing.setSocketKeepAlive(true, KEEP_ALIVE)
      outgoing.end(body)
    })
    return await read(url, incoming, maxBytes, onProgress).finally(() => incoming.destroy())
  } catch (error) {
    if (error instanceof ReinsError) throw error
    if (error instanceof Error && error.cause instanceof ReinsError) throw error.cause
    const isLate = signal.aborted && signal.reason?.name === 'TimeoutError'
    const cause = isLate ? `it took over ${timeoutSeconds} s` : messageOf(signal.reason ?? error)
    throw fetchError('FETCH_FAILED', `The request to ${url.origin} failed: ${cause}.`)
  }
}

async function read(
  url: URL,
  incoming: IncomingMessage,
  maxBytes: number,
  onProgress?: OnProgress,
): Promise<HttpResponse> {
  async function* capped(source: AsyncIterable<Buffer>) {
    let room = maxBytes
    for await (const chunk of source) {
      yield chunk.subarray(0, room)
      room -= chunk.length
      if (room < 0)
        throw refusal(
          'TOO_LARGE',
          `The response from ${url.origin} is over the limit of ${maxBytes / 1e6} MB.`,
        )
    }
  }

  const headers = Object.fromEntries(
    Object.entries(incoming.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
  )
  const decoder = decoders.get(headers['content-encoding']?.trim().toLowerCase() ?? '')?.()
  if (decoder) {
    delete headers['content-encoding']
    delete headers['content-length']
  }
  const head = { url: url.href, status: incoming.statusCode ?? 0, headers }
  const chunks: Buffer[] = []
  const soFar = () => ({ ...head, body: Buffer.concat(chunks) })
  onProgress?.(head, Buffer.alloc(0), soFar)

  const sent = capped(incoming)
  for await (const chunk of decoder ? capped(unpacked(sent, decoder)) : sent) {
    chunks.push(chunk)
    onProgress?.(head, chunk, soFar)
  }
  return soFar()
}

async function* unpacked(packed: AsyncGenerator<Buffer>, decoder: Transform) {
  // A response to HEAD names an encoding but has no body, which a decoder would report as corrupt.
  const first = await packed.next()
  if (first.done) return
  decoder.write(first.value)
  // The pipeline hands any error on to the decoder, whose reader then throws it.
  yield* pipeline(packed, decoder, () => {})
}
