import { callSchema, type OwnerMessage } from '@/lib/api/owner/channel'
import { type Command, commands, type ParsedInput, proofSchema } from '@/lib/api/owner/commands'
import { traits } from '@/lib/api/owner/commands/fields'
import { parse } from '@/lib/base/errors/parse'
import { report } from '@/lib/base/errors/report'
import { toFailure, WalletError } from '@/lib/base/errors/wallet-error'
import { startDigesting } from '@/lib/core/ledger/digesting'
import { openPasskeys } from '@/lib/core/passkey/passkeys'
import { backupDigestOf } from '@/lib/features/backup/history'
import { paymentsDigestOf } from '@/lib/provider/history/rows'
import type { Wallet } from '@/lib/wallet'
import { searchDigestOf } from './activity-search'
import { handlers } from './handlers'
import { openConfirmations } from './phone/confirmations'
import { servePhones } from './phone/serve'
import { openPresence } from './presence'
import { startViewFeed } from './view-feed'

const traitsOf = (name: Command) => traits.get(commands[name]) ?? {}

type Send = (message: OwnerMessage) => void

function isCommand(name: string): name is Command {
  return Object.hasOwn(commands, name)
}

/** Stands in for `serveScreens` when the wallet could not be opened. It tells every caller why. */
export function refuseScreens(error: unknown) {
  const failure = toFailure(error)
  return function open(send: Send) {
    send({ view: { status: 'broken', message: failure.message } })
    return {
      receive: (message: unknown) => send({ id: parse(callSchema, message).id, failure }),
      close() {},
    }
  }
}

/** Serves the wallet's own screens, at `origin`. Only the platform can tell that a caller is one of them. */
export async function serveScreens(wallet: Wallet, origin: string) {
  const { slotFor } = wallet
  const passkeys = await openPasskeys({ ...wallet, origin, slot: slotFor('challenges') })
  const confirmations = await openConfirmations(wallet, slotFor('confirmation'))
  const presence = await openPresence(wallet, passkeys, confirmations, slotFor('seenAt'))
  const desk = { wallet, presence, passkeys, confirmations }
  const views = startViewFeed(wallet)

  function run<Name extends Command>(
    name: Name,
    input: unknown,
    proof: unknown,
    closed: AbortSignal,
  ) {
    if (!traitsOf(name).worksLocked) wallet.keyring.assertUnlocked()
    const given = parse(proofSchema.optional(), proof, 'proof')
    const confirm = presence.confirming({ command: name, input }, given)
    const context = { ...desk, confirm, closed }
    return handlers[name](context, parse(commands[name], input) as ParsedInput<Name>)
  }

  async function answer(send: Send, closed: AbortSignal, message: unknown): Promise<void> {
    const { id, command, input, proof } = parse(callSchema, message)
    let reply: OwnerMessage
    try {
      if (!isCommand(command))
        throw new WalletError('UNSUPPORTED_METHOD', 'There is no such command.')
      reply = { id, output: await run(command, input, proof, closed) }
    } catch (error) {
      report(error)
      reply = { id, failure: toFailure(error) }
    }
    if (isCommand(command) && !traitsOf(command).readOnly) await views.show()
    send(reply)
  }

  servePhones(desk)
  startDigesting(wallet, {
    search: (entries) => searchDigestOf(wallet, entries),
    backup: backupDigestOf,
    payments: paymentsDigestOf,
  })

  return function open(send: Send) {
    const closing = new AbortController()
    const unsubscribe = views.subscribe(send)
    return {
      receive: (message: unknown) => void answer(send, closing.signal, message).catch(report),
      close() {
        unsubscribe()
        closing.abort()
      },
    }
  }
}
