import { createContext, type ReactNode, useLayoutEffect, useRef, useState } from 'react'
import { Button } from './button'
import { ConfirmButton } from './confirm-button'
import { Notice } from './notice'
import { concerns, type Problem } from './problem'
import { Foreign } from './text'
import { useAction } from './use-action'

/** What the enclosing form's last submission was refused for. */
export const FormProblem = createContext<Problem | undefined>(undefined)

/** Gives the text in the control of that name. */
export type Values = (name: string) => string

type Props = {
  /** The submit button's name. */
  submit: string
  onSubmit(values: Values): unknown
  /** Makes the submit button a `ConfirmButton`. */
  agreesTo?: readonly string[]
  disabled?: boolean
  /** Other buttons, placed before the submit button. */
  secondary?: ReactNode
  /** Empties the controls after a success, for a form that stays on screen. */
  resets?: boolean
  children: ReactNode
}

/** Shows a refusal beside the field that it names, or else above the buttons. */
export function Form({ submit, onSubmit, agreesTo, disabled, secondary, resets, children }: Props) {
  const { busy, problem, run, clear } = useAction()
  const form = useRef<HTMLFormElement>(null)
  const [placed, setPlaced] = useState(false)

  useLayoutEffect(() => {
    const controls = [...(form.current?.querySelectorAll<HTMLInputElement>('.control') ?? [])]
    const control = problem && controls.find(({ name }) => concerns(problem, name))
    control?.focus()
    if (control?.type === 'password') control.select()
    setPlaced(control !== undefined)
  }, [problem])

  async function send(element: HTMLFormElement) {
    const data = new FormData(element)
    await onSubmit((name) => String(data.get(name) ?? ''))
    if (resets) element.reset()
  }

  const button = { type: 'submit', variant: 'primary', busy, disabled, children: submit } as const
  return (
    <form
      ref={form}
      className="stack"
      noValidate
      onChange={clear}
      onSubmit={(event) => {
        event.preventDefault()
        // React bubbles events out of a portal, and a dialog may be opened from another form.
        event.stopPropagation()
        run(() => send(event.currentTarget))
      }}
    >
      <FormProblem value={problem}>{children}</FormProblem>
      {problem && !placed && (
        <Notice tone="danger" alert>
          <Foreign text={problem.message} />
        </Notice>
      )}
      <div className="actions">
        {secondary}
        {agreesTo ? <ConfirmButton {...button} agreesTo={agreesTo} /> : <Button {...button} />}
      </div>
    </form>
  )
}
