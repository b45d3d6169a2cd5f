/** The key worker. It outlives the service worker, and takes the keys with it if it dies. */
import { WalletError } from '@/lib/base/errors/wallet-error'
import { encodeJson } from '@/lib/base/text/json'
import type { KeyChannel } from '@/lib/core/keys/channel'
import { lockedError } from '@/lib/core/keys/keyring'
import type { Input, KeyReply, KeyRequest, Operation, Output } from '@/lib/core/keys/messages'
import { createKeyServer } from '@/wasm/serve'
import type { Plot } from '../points'
import type { Clock } from './clock'
import type { Life } from './life'
import { LATE } from './network'

const UNLOCKING: Operation[] = ['restore', 'unlock']

/** A process has one owner. Argon2id is slow by design and runs repeat, so real answers are kept. */
const servers = { unlocked: createKeyServer(), locked: createKeyServer() }
const answers = new Map<string, KeyReply>()

export function createKeyWorker(clock: Clock, plot: Plot, startsUnlocked: boolean) {
  let isUnlocked = startsUnlocked

  async function ask(request: KeyRequest): Promise<KeyReply> {
    const unlocks = UNLOCKING.includes(request.operation)
    if (!isUnlocked && !unlocks) return servers.locked(request)
    const key = encodeJson(request)
    const reply = answers.get(key) ?? (await servers.unlocked(structuredClone(request)))
    answers.set(key, reply)
    isUnlocked ||= !('failure' in reply)
    return structuredClone(reply)
  }

  async function end(): Promise<void> {
    isUnlocked = false
  }

  const channelOf = (life: Life): KeyChannel => ({
    call: <Name extends Operation>(operation: Name, input: Input<Name>) =>
      life.unlessStopped(async () => {
        const fault = plot.meet('key', `key ${operation}`)
        if (fault === 'stop before') life.stop()
        if (fault === 'dropped before') await end()
        if (fault === 'stop before' || fault === 'dropped before') throw lockedError()
        await clock.sleep(1)
        const reply = await clock.hold(ask({ id: 1, operation, input } as KeyRequest))
        if (fault === 'stop after') life.stop()
        await clock.sleep(fault === 'late' ? LATE : 1)
        if ('failure' in reply) throw new WalletError(reply.failure, reply.message)
        return reply.output as Output<Name>
      }),
    end: () => life.unlessStopped(end),
  })

  return { channelOf, isUnlocked: () => isUnlocked }
}
