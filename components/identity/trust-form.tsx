import { TextArea, TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Notice } from '../ui/notice'
import { useWallet } from '../wallet/context'

type Props = {
  /** The key that a certificate gave for its own signer. */
  signingKey?: string
  onAdded(): void
}

export function TrustForm({ signingKey = '', onAdded }: Props) {
  const { call } = useWallet()

  async function add(values: Values) {
    const mlDsaFingerprint = values('mlDsaFingerprint').trim()
    await call('trust.add', {
      name: values('name'),
      signingKey: values('signingKey'),
      ...(mlDsaFingerprint && { mlDsaFingerprint }),
    })
    onAdded()
  }

  return (
    <Form submit="Trust owner" agreesTo={[signingKey]} onSubmit={add}>
      {signingKey && (
        <Notice tone="caution">
          Anyone can make a certificate with a key of their own. Ask this owner for their key some
          other way, and compare all of it.
        </Notice>
      )}
      <TextField label="Name" name="name" hint="What you call them. Only you see it." />
      <TextArea
        rows={2}
        label="Signing key"
        name="signingKey"
        defaultValue={signingKey}
        hint="From the Identity page of their wallet."
      />
      <TextField
        label="ML-DSA-44 fingerprint"
        name="mlDsaFingerprint"
        hint="Optional. With it, their certificates count only with a post-quantum signature too."
      />
    </Form>
  )
}
