import { sameAddress } from '@/lib/asset/address'
import type { ContactView } from '@/lib/owner/views'
import { useUnlocked } from '../wallet/context'

/** The address book, by name. */
export function useContacts(): ContactView[] {
  return useUnlocked().contacts.toSorted((a, b) => a.name.localeCompare(b.name))
}

export function useContactAt(address: string): ContactView | undefined {
  return useUnlocked().contacts.find((contact) => sameAddress(contact.address, address))
}
