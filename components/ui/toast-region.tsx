import { X } from 'lucide-react'
import { IconButton } from './button'
import { Notice } from './notice'
import { Foreign } from './text'
import { dismissToast, useToast } from './toasts'

export function ToastRegion() {
  const { toast } = useToast()
  const failed = toast?.tone === 'danger'
  return (
    <div className="toasts" aria-live="polite">
      {toast && (
        <Notice
          tone={toast.tone}
          alert={failed}
          action={failed && <IconButton icon={X} label="Dismiss" onClick={dismissToast} />}
        >
          <Foreign text={toast.message} />
        </Notice>
      )}
    </div>
  )
}
