import { useLayoutEffect, useState } from 'react'
import { watchArming } from './arming'
import { Button, type ButtonProps } from './button'

/** False from the very render in which `content` changes, until it has stood for the delay. */
function useArmed(content: string): boolean {
  const [armedFor, setArmedFor] = useState<string>()
  useLayoutEffect(
    () => watchArming({ window, document }, (armed) => setArmedFor(armed ? content : undefined)),
    [content],
  )
  return armedFor === content
}

type Props = ButtonProps & {
  /** Everything that the click agrees to. */
  agreesTo: readonly (string | number | undefined)[]
}

/** A button that agrees to something, and so cannot be hit before that has been on screen. */
export function ConfirmButton({ agreesTo, disabled, ...props }: Props) {
  const armed = useArmed(JSON.stringify(agreesTo))
  return <Button variant="primary" {...props} disabled={disabled || !armed} />
}
