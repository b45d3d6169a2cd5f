import { type ComponentProps, type ReactNode, use, useId } from 'react'
import { FormProblem } from './form'
import { concerns, type Problem, phrase } from './problem'
import { Foreign } from './text'
import './field.css'

type Labelled = {
  label: string
  /** The end of the path by which the wallet names this field in an error. */
  name: string
  hint?: ReactNode
  /** A problem found while typing, before the form is sent. */
  problem?: Problem | undefined
}

type Wiring = { id: string; name: string; className: string }

function Field({ label, name, hint, ...props }: Labelled & { control(wiring: Wiring): ReactNode }) {
  const id = useId()
  const refusal = use(FormProblem)
  const problem = refusal && concerns(refusal, name) ? refusal : props.problem
  const wiring = {
    id,
    name,
    className: 'control',
    'aria-invalid': problem !== undefined,
    'aria-describedby': problem || hint ? `${id}-note` : undefined,
  }
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {props.control(wiring)}
      {problem && (
        <p id={`${id}-note`} className="field-problem" role="alert">
          <Foreign text={phrase(problem, label)} />
        </p>
      )}
      {!problem && hint && (
        <p id={`${id}-note`} className="note">
          {hint}
        </p>
      )}
    </div>
  )
}

// A spelling service or the browser's form history must never be given a phrase or an address.
const verbatim = { autoComplete: 'off', autoCapitalize: 'off', spellCheck: false } as const

type TextProps = Labelled & ComponentProps<'input'> & { suffix?: ReactNode }

export function TextField({ label, name, hint, problem, suffix, ...input }: TextProps) {
  return (
    <Field
      {...{ label, name, hint, problem }}
      control={(wiring) => (
        <div className="control-box">
          <input {...verbatim} {...input} {...wiring} />
          {suffix && <span className="control-suffix">{suffix}</span>}
        </div>
      )}
    />
  )
}

export function TextArea({
  label,
  name,
  hint,
  problem,
  ...area
}: Labelled & ComponentProps<'textarea'>) {
  return (
    <Field
      {...{ label, name, hint, problem }}
      control={(wiring) => <textarea rows={4} {...verbatim} {...area} {...wiring} />}
    />
  )
}

export function Select({
  label,
  name,
  hint,
  problem,
  ...select
}: Labelled & ComponentProps<'select'>) {
  return (
    <Field
      {...{ label, name, hint, problem }}
      control={(wiring) => <select {...select} {...wiring} />}
    />
  )
}
