import { useId } from 'react'
import './field.css'

type Props<Value> = {
  legend: string
  options: readonly { value: Value; label: string; detail?: string }[]
  value: Value | undefined
  onChange(value: NoInfer<Value>): void
}

export function Choices<Value extends string>({ legend, options, value, onChange }: Props<Value>) {
  const name = useId()
  return (
    <fieldset className="choices">
      <legend>{legend}</legend>
      {options.map((option) => (
        <label key={option.value} className="choice">
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          <span>
            <strong>{option.label}</strong>
            {option.detail && <span className="note"> {option.detail}</span>}
          </span>
        </label>
      ))}
    </fieldset>
  )
}
