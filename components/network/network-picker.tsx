import { chainIdIn } from '@/lib/chains/network'
import { visible } from '@/lib/text/visible'
import { useAction } from '../ui/use-action'
import { useNetwork, useUnlocked, useWallet } from '../wallet/context'

const groups = [
  { money: 'real', label: 'Real money' },
  { money: 'play', label: 'Play money' },
]

export function NetworkOptions() {
  const { networks } = useUnlocked()
  return groups.map(({ money, label }) => (
    <optgroup key={money} label={label}>
      {networks
        .filter((network) => network.money === money)
        .map(({ chainId, name, builtIn }) => (
          <option key={chainId} value={chainId}>
            {/* A page may have chosen an added network's name, and could copy a built-in one. */}
            {builtIn ? name : `${visible(name)} (${chainId})`}
          </option>
        ))}
    </optgroup>
  ))
}

/** Chooses the network that the screens show. */
export function NetworkPicker() {
  const { call } = useWallet()
  const { run } = useAction('as-toast')
  return (
    <select
      className="picker"
      aria-label="Network"
      value={useNetwork().chainId}
      onChange={({ target }) =>
        run(() => call('wallet.configure', { chainId: chainIdIn(target.value) }))
      }
    >
      <NetworkOptions />
    </select>
  )
}
