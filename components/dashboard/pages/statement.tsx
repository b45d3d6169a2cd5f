import { BookOpen } from 'lucide-react'
import { useState } from 'react'
import type { StatementView } from '@/lib/api/owner/commands/books'
import { forOwner } from '@/lib/base/text/for-owner'
import { BalanceCard } from '../../books/balance-card'
import { DollarsCard } from '../../books/dollars-card'
import { ExportMovements } from '../../books/export-button'
import { PayeeTable } from '../../books/payee-table'
import { monthOf, readPeriod, type Typed } from '../../books/period'
import { PeriodBar } from '../../books/period-bar'
import { useStatement } from '../../books/use-statement'
import { Button } from '../../ui/button'
import { Section } from '../../ui/layout'
import { Notice } from '../../ui/notice'
import { attempt } from '../../ui/problem'
import { Empty, Loaded } from '../../ui/states'
import { Foreign } from '../../ui/text'
import { Page } from '../page'

export function StatementPage() {
  const [typed, setTyped] = useState<Typed>({ accountId: '', chainId: '', ...monthOf(new Date()) })
  const asked = attempt(() => readPeriod(typed))
  const period = asked.value ?? readPeriod({ ...typed, to: typed.from })
  const { statement, synced, progress, isPartial } = useStatement(period)
  const name = ['reins-statement', typed.from, typed.to].filter(Boolean).join('_')
  const retry = (
    <Button small onClick={synced.retry}>
      Try again
    </Button>
  )
  return (
    <Page
      title="Statement"
      lead="All that came and went, checked against the chain. An agent’s statement includes the agents below it."
      actions={
        <ExportMovements
          period={period}
          name={name}
          disabled={!asked.value || progress !== undefined}
        />
      }
    >
      <PeriodBar typed={typed} problem={asked.problem} onChange={setTyped} />
      {progress && (
        <div role="status">
          <Notice>
            <Foreign text={progress} />
          </Notice>
        </div>
      )}
      {synced.problem && !statement.problem && (
        <Notice tone="caution" action={retry}>
          Could not bring the books up to date. <Foreign text={synced.problem.message} />
        </Notice>
      )}
      {synced.data?.problems.map(({ network, message }) => (
        <Notice key={network} tone="caution" action={retry}>
          <Foreign text={`${network} could not be read. ${forOwner(message)}`} />
        </Notice>
      ))}
      {asked.value && !isPartial && (
        <Loaded query={statement} what="the statement">
          {(data) => (
            <Figures {...data} from={period.from ?? 0} isSyncing={progress !== undefined} />
          )}
        </Loaded>
      )}
    </Page>
  )
}

function Figures({
  balances,
  dollars,
  payees,
  from,
  isSyncing,
}: StatementView & { from: number; isSyncing: boolean }) {
  if (balances.length === 0)
    return (
      !isSyncing && (
        <div className="card">
          <Empty icon={BookOpen} title="Nothing held, and nothing moved">
            Choose a longer period, or a network that Reins has not used yet.
          </Empty>
        </div>
      )
    )
  return (
    <>
      {dollars.length > 0 && (
        <Section title="In dollars">
          {dollars.map((totals) => (
            <DollarsCard key={totals.money} totals={totals} />
          ))}
        </Section>
      )}
      <Section title="Balances">
        {balances.map((balance) => (
          <BalanceCard key={balance.asset.id} balance={balance} from={from} />
        ))}
      </Section>
      {payees.length > 0 && (
        <Section title="By payee">
          <PayeeTable payees={payees} />
        </Section>
      )}
    </>
  )
}
