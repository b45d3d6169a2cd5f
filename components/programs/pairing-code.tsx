import './programs.css'

export function PairingCode({ code }: { code: string }) {
  return (
    <div className="pairing">
      <p className="pairing-code figure">
        <span className="spoken">Pairing code </span>
        <span>{code.slice(0, 3)}</span> <span>{code.slice(3)}</span>
      </p>
      <p className="note">
        Approve only if your terminal shows the same code. The program chose its own name.
      </p>
    </div>
  )
}
