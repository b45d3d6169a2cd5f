import type { Policy } from '@/lib/policy/policy'
import type { Parts } from './order'

/** The owner's signatures on statements. They move no money, so no budget is asked. */
export function createAttester({ signer, keyring }: Parts) {
  return {
    async signPolicy({ signature: _, ...content }: Policy): Promise<Policy> {
      keyring.assertUnlocked()
      const signature = await signer.call('signStatement', { kind: 'policy', content })
      return { ...content, signature }
    },
  }
}
