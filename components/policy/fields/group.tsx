import type { ReactNode } from 'react'
import { concerns, type Problem } from '../../ui/problem'
import type { Entries } from '../entries'

/** What each group of the editor's fields is given. */
export type Editing = {
  entries: Entries
  problems: readonly Problem[]
  change(edits: Partial<Entries>): void
}

type TextName = {
  [Name in keyof Entries]: string extends Entries[Name] ? Name : never
}[keyof Entries]

/** The props that tie a control to an entry. */
export function bind({ entries, problems, change }: Editing, name: TextName) {
  return {
    name,
    value: entries[name],
    problem: problems.find((problem) => concerns(problem, name)),
    onChange: ({ target }: { target: { value: string } }) => change({ [name]: target.value }),
  }
}

export function Group({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="policy-group stack">
      <h3>{title}</h3>
      {children}
    </div>
  )
}
