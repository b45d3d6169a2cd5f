import './onboarding.css'

const steps = ['Wallet', 'Backup', 'Agent', 'Funds'] as const

export function Steps({ current }: { current: (typeof steps)[number] }) {
  return (
    <ol className="steps" aria-label="Set-up steps">
      {steps.map((step, index) => (
        <li
          key={step}
          aria-current={step === current ? 'step' : undefined}
          data-reached={index <= steps.indexOf(current)}
        >
          {step}
        </li>
      ))}
    </ol>
  )
}
