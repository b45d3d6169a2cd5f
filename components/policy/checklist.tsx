import { Foreign } from '../ui/text'

type Props = {
  legend: string
  hint: string
  options: readonly { value: string; label: string }[]
  values: readonly string[]
  onChange(values: string[]): void
}

export function Checklist({ legend, hint, options, values, onChange }: Props) {
  return (
    <fieldset className="choices">
      <legend>{legend}</legend>
      <div className="row wrap">
        {options.map(({ value, label }) => (
          <label key={value} className="choice chip">
            <input
              type="checkbox"
              checked={values.includes(value)}
              onChange={({ target }) =>
                onChange(
                  target.checked ? [...values, value] : values.filter((each) => each !== value),
                )
              }
            />
            <Foreign text={label} />
          </label>
        ))}
      </div>
      <p className="note">{hint}</p>
    </fieldset>
  )
}
