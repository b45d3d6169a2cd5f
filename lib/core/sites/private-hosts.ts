import { z } from 'zod'

const MAX_PRIVATE_HOSTS = 20

/** An origin as people type one. Without a scheme it is `http`, as local servers mostly are. */
function readOrigin(typed: string): string | undefined {
  const text = typed.includes('://') ? typed : `http://${typed}`
  if (!URL.canParse(text)) return undefined
  const { protocol, origin, href, hostname } = new URL(text)
  // A path would look like a limit, and a star like a pattern. Neither would be one.
  const isOrigin = href === `${origin}/` && /^[\w.:[\]-]+$/.test(hostname)
  return isOrigin && (protocol === 'http:' || protocol === 'https:') ? origin : undefined
}

export const privateHostsSchema = z
  .array(z.string().trim().max(300, 'may have at most 300 characters each.'))
  .max(MAX_PRIVATE_HOSTS, `may number at most ${MAX_PRIVATE_HOSTS}.`)
  .transform((entries, context) => {
    const origins = entries.flatMap((entry) => {
      const origin = readOrigin(entry)
      if (origin === undefined)
        context.addIssue(`must each be a host and port with no path, which "${entry}" is not.`)
      return origin ?? []
    })
    return [...new Set(origins)]
  })
