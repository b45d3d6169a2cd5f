/** An upload service with Turbo's API, and a gateway. Errors omit URLs, which may hold a key. */
import { z } from 'zod'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { jsonIn } from '@/lib/base/text/json'
import { textUpTo } from '@/lib/base/text/response'
import { inline } from '@/lib/base/text/visible'
import { SECOND } from '@/lib/base/time/duration'
import type { DataItem, SealedTag } from '@/lib/core/keys/messages'
import { asSealed } from './terms'

const TIMEOUT = 20 * SECOND
const MAX_ANSWER_BYTES = 2 ** 20
const ITEMS_PER_PAGE = 25
const READS_AT_ONCE = 5

const query = `query ($owners: [String!], $first: Int, $after: String) {
  transactions(owners: $owners, first: $first, after: $after) {
    pageInfo { hasNextPage }
    edges { cursor node { id tags { name value } } }
  }
}`

const itemSchema = z.object({
  id: z.string().regex(/^[\w-]{43}$/),
  tags: z.array(z.object({ name: z.string(), value: z.string() })),
})
const pageSchema = z.object({
  data: z.object({
    transactions: z.object({
      pageInfo: z.object({ hasNextPage: z.boolean() }),
      edges: z.array(z.object({ cursor: z.string(), node: itemSchema })).max(ITEMS_PER_PAGE),
    }),
  }),
})

async function ask(who: string, base: string, path: string, init?: RequestInit) {
  const url = new URL(base)
  // People paste the address of the endpoint as often as that of the service.
  url.pathname = `${url.pathname.replace(/(\/v1)?(\/tx|\/graphql)?\/*$/, '')}${path}`
  try {
    const signal = AbortSignal.timeout(TIMEOUT)
    const response = await fetch(url, { ...init, credentials: 'omit', signal })
    return { status: response.status, text: await textUpTo(response, MAX_ANSWER_BYTES) }
  } catch {
    throw new WalletError('NODE_UNAVAILABLE', `The ${who} did not answer.`)
  }
}

const refused = (message: string) => new WalletError('NODE_REFUSED', message)

/** Resolves once the service has the item, whether from now or from an earlier try. */
export async function upload(serviceUrl: string, { id, bytes }: DataItem): Promise<void> {
  const { status, text } = await ask('upload service', serviceUrl, '/v1/tx', {
    method: 'POST',
    headers: { 'content-type': 'application/octet-stream' },
    body: bytes.slice(),
    redirect: 'error',
  })
  if (status === 202) return
  if (status === 402) throw refused('The upload service wants credit for your archive address.')
  if (status !== 200) throw refused(`The upload service answered ${status}: ${inline(text, 120)}`)
  if (!z.object({ id: z.literal(id) }).safeParse(jsonIn(text)).success)
    throw refused('The upload service gave no receipt for the tag. Check its address.')
}

/** `sealed` is missing when the gateway has no tag to show for the item. */
export type Found = { id: string; sealed: SealedTag | undefined }

async function readItem(gatewayUrl: string, { id, tags }: z.output<typeof itemSchema>) {
  const { status, text } = await ask('gateway', gatewayUrl, `/${id}`)
  if (status !== 200 && status !== 404) throw refused(`The gateway answered ${status}. Try again.`)
  const mac = tags.find(({ name }) => name === 'Box-MAC')?.value
  return { id, sealed: asSealed({ box: jsonIn(text), mac }) }
}

/** One page of an address's items. There is no cursor after the last. */
export async function readPage(gatewayUrl: string, address: string, after: string | undefined) {
  const { status, text } = await ask('gateway', gatewayUrl, '/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query, variables: { owners: [address], first: ITEMS_PER_PAGE, after } }),
  })
  const page = pageSchema.safeParse(jsonIn(text)).data?.data.transactions
  if (!page)
    throw refused(`The gateway answered ${status}, with no list of items. Check its address.`)
  const found: Found[] = []
  for (let from = 0; from < page.edges.length; from += READS_AT_ONCE) {
    const some = page.edges.slice(from, from + READS_AT_ONCE)
    found.push(...(await Promise.all(some.map(({ node }) => readItem(gatewayUrl, node)))))
  }
  const cursor = page.pageInfo.hasNextPage ? page.edges.at(-1)?.cursor : undefined
  if (cursor !== undefined && cursor === after) throw refused('The gateway repeats one page.')
  return { found, cursor }
}
