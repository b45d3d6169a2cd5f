import { ArrowLeft } from 'lucide-react'
import { type ReactNode, useCallback, useEffect, useRef, useState } from 'react'
import { FreezeSwitch } from '../freeze/freeze-switch'
import { type Errand, ErrandView, titleOf } from '../funds/errand'
import { OwnReview } from '../review/own-review'
import { IconButton } from '../ui/button'
import { useUnlocked } from '../wallet/context'
import { AgentScreen } from './agent-screen'
import { Home } from './home'
import type { PopupHost } from './host'

type Screen = { agentId: string } | { errand: Errand } | { reviewId: string }

/** Home, and a stack of screens over it. Only the top one exists, so a review is never shown twice. */
export function Navigator({ host }: { host: PopupHost }) {
  const { agents } = useUnlocked()
  const [stack, setStack] = useState<Screen[]>([])
  const screen = stack.at(-1)
  const open = (next: Screen) => setStack([...stack, next])
  const back = () => setStack(stack.slice(0, -1))
  const openAgent = useCallback((agentId: string) => setStack([{ agentId }]), [])
  const links = {
    onErrand: (errand: Errand) => open({ errand }),
    onReview: (reviewId: string) => open({ reviewId }),
  }

  if (screen && 'errand' in screen)
    return (
      <Subscreen key={stack.length} title={titleOf(screen.errand)} onBack={back} sheet>
        <ErrandView {...screen.errand} onDone={back} />
      </Subscreen>
    )
  if (screen && 'reviewId' in screen)
    return (
      <Subscreen key={stack.length} title="Review" onBack={back} sheet>
        <OwnReview reviewId={screen.reviewId} onGone={back} />
      </Subscreen>
    )
  const agent = agents.find(({ id }) => id === screen?.agentId)
  if (agent)
    return (
      <Subscreen
        key={stack.length}
        title={agent.label}
        action={<FreezeSwitch agent={agent} />}
        onBack={back}
      >
        <AgentScreen agent={agent} host={host} {...links} />
      </Subscreen>
    )
  return <Home host={host} onAgent={openAgent} {...links} />
}

type SubscreenProps = {
  title: string
  sheet?: boolean
  action?: ReactNode
  onBack(): void
  children: ReactNode
}

function Subscreen({ title, sheet, action, onBack, children }: SubscreenProps) {
  const heading = useRef<HTMLHeadingElement>(null)
  useEffect(() => heading.current?.focus(), [])
  return (
    <main className="subscreen" data-sheet={sheet}>
      <div className="subscreen-title row">
        <IconButton icon={ArrowLeft} label="Back" onClick={onBack} />
        <h1 ref={heading} className="grow" tabIndex={-1}>
          {title}
        </h1>
        {action}
      </div>
      <div className="subscreen-body">{children}</div>
    </main>
  )
}
