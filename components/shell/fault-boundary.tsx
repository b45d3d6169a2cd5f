import { OctagonAlert } from 'lucide-react'
import { Component, type ReactNode } from 'react'
import { Button } from '../ui/button'
import { Empty } from '../ui/states'

type Props = { fallback?: ReactNode; children: ReactNode }

export class FaultBoundary extends Component<Props, { failed: boolean }> {
  override state = { failed: false }

  static getDerivedStateFromError() {
    return { failed: true }
  }

  override render() {
    if (!this.state.failed) return this.props.children
    const reload = <Button onClick={() => location.reload()}>Reload</Button>
    return (
      this.props.fallback ?? (
        <Empty icon={OctagonAlert} title="This screen could not be shown" action={reload}>
          Your policies are still in force, and you can still freeze every agent.
        </Empty>
      )
    )
  }
}
