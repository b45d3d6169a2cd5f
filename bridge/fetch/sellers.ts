/** The purchase in which each seller that takes sign-ins was last paid. It names no URL or address. */
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { privateFolder, replaceFile, unless } from '../home'
import { digest } from './notes'
import type { Plan } from './record'

const FOLDER = 'sellers'

export type Bought = { requestId: string; network: string }

/** `place` is a resource's URL without its query, or an origin. */
export async function lastBought(home: string, payer: string, place: string) {
  const path = join(home, FOLDER, digest(payer, place))
  const text = await readFile(path, 'utf8').catch(unless('ENOENT'))
  return text === undefined ? undefined : (JSON.parse(text) as Bought)
}

export async function noteBought(
  home: string,
  { payer, resource, offer }: Plan,
  requestId: string,
) {
  const folder = await privateFolder(home, FOLDER)
  const note = JSON.stringify({ requestId, network: offer.terms.network } satisfies Bought)
  for (const place of [resource, new URL(resource).origin])
    await replaceFile(join(folder, digest(payer, place)), note, 0o600)
}
