import { Copy } from 'lucide-react'
import { ActionButton, type ButtonProps } from './button'
import { FullAddress } from './text'
import { announce } from './toasts'

export function CopyButton({ text, ...button }: ButtonProps & { text: string }) {
  async function copy() {
    await navigator.clipboard.writeText(text).then(
      () => announce('Copied.'),
      () => announce('The browser would not copy it. Select the text and copy that.', 'danger'),
    )
  }
  return <ActionButton icon={Copy} {...button} onAct={copy} />
}

export function Copyable({ text, what }: { text: string; what: string }) {
  const label = `Copy ${what}`
  return (
    <span className="row">
      <FullAddress address={text} />
      <CopyButton text={text} variant="quiet" small data-icon aria-label={label} title={label} />
    </span>
  )
}
