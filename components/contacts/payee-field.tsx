import { useState } from 'react'
import { shortAddress } from '@/lib/text/visible'
import { Select, TextField } from '../ui/field'
import { useContactAt, useContacts } from './use-contacts'

/** An address, typed or picked from the address book. What is sent is always the address shown. */
export function PayeeField({ name }: { name: string }) {
  const contacts = useContacts()
  const [address, setAddress] = useState('')
  const picked = useContactAt(address.trim())
  return (
    <>
      {contacts.length > 0 && (
        <Select
          label="Contact"
          name="contact"
          value={picked?.address ?? ''}
          onChange={({ target }) => setAddress(target.value)}
        >
          <option value="">Someone else</option>
          {contacts.map((contact) => (
            <option key={contact.address} value={contact.address}>
              {contact.name} ({shortAddress(contact.address)})
            </option>
          ))}
        </Select>
      )}
      <TextField
        label="Payee address"
        name={name}
        placeholder="0x"
        value={address}
        onChange={({ target }) => setAddress(target.value)}
      />
    </>
  )
}
