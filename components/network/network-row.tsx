import type { NetworkView } from '@/lib/api/owner/views'
import { visible } from '@/lib/base/text/visible'
import { facilitatorHost } from '@/lib/chains/network'
import { usesBuiltInNodes } from '@/lib/chains/node-list'
import { DialogButton } from '../ui/dialog-button'
import { TextField } from '../ui/field'
import { Form } from '../ui/form'
import { RemoveButton } from '../ui/remove-button'
import { count, Foreign, FullAddress } from '../ui/text'
import { useUnlocked, useWallet } from '../wallet/context'
import { ContractsForm } from './contracts-form'
import { families } from './families'
import { FeePayerForm, takesFacilitator } from './fee-payer'
import { MoneyBadge } from './money-badge'
import { NodeList } from './node-list'
import { NodesForm } from './nodes-form'
import { UniswapForm } from './uniswap-form'

export function NetworkRow({ network }: { network: NetworkView }) {
  const { call } = useWallet()
  const { chainId, usdc, contracts } = network
  const named = { USDC: usdc, Escrow: contracts?.escrow, Allowances: contracts?.allowances }
  const name = visible(network.name)
  const { token: tokenTerm, placeholder, changeEndpoint } = families[network.family]
  const view = useUnlocked()
  const tokens = view.tokens.filter((token) => token.chainId === chainId)
  const nodes = view.nodeHealth[chainId] ?? []
  const facilitator = facilitatorHost(network)
  const sites = view.sites.filter((site) => site.chainId === chainId)
  return (
    <li className="stack tight">
      <div className="row wrap">
        <div className="grow">
          <div className="row">
            <h2>
              <Foreign text={network.name} />
            </h2>
            <MoneyBadge money={network.money} />
          </div>
          <p className="note" title={`Chain ${chainId}`}>
            {network.family === 'evm' && `Chain ${chainId} · `}
            {usesBuiltInNodes(network) ? 'Free public' : 'Your own'}{' '}
            {nodes.length > 1 ? 'nodes' : 'node'}
          </p>
        </div>
        {!network.builtIn && (
          <RemoveButton what={name} onRemove={() => call('network.remove', { chainId })}>
            Its tokens leave your list
            {sites.length > 0 && `, and ${count(sites.length, 'site')} on it will be disconnected`}.
            Its activity stays. Funds stay on the chain, and show again if you add it back.
          </RemoveButton>
        )}
        {tokenTerm && (
          <DialogButton label="Add token" title={`Add a token on ${name}`} variant="quiet" small>
            {(close) => (
              <Form
                submit="Save token"
                onSubmit={(values) =>
                  call('token.add', { chainId, address: values('address') }).then(close)
                }
              >
                <TextField
                  label={`Token ${tokenTerm}`}
                  name="address"
                  placeholder={placeholder}
                  hint="Its symbol and decimals are read from the chain."
                />
              </Form>
            )}
          </DialogButton>
        )}
        {network.family === 'evm' && (
          <DialogButton label="Contracts" title={`Contracts on ${name}`} variant="quiet" small>
            {(close) => <ContractsForm network={network} onSaved={close} />}
          </DialogButton>
        )}
        {network.family === 'evm' && !network.builtIn && (
          <DialogButton label="Uniswap" title={`Uniswap on ${name}`} variant="quiet" small>
            {(close) => <UniswapForm network={network} onSaved={close} />}
          </DialogButton>
        )}
        {takesFacilitator(network) && (
          <DialogButton label="Fees" title={`Network fees on ${name}`} variant="quiet" small>
            {(close) => <FeePayerForm network={network} submit="Save" onSaved={close} />}
          </DialogButton>
        )}
        <DialogButton label={changeEndpoint} title={`The nodes for ${name}`} small>
          {(close) => <NodesForm network={network} onSaved={close} />}
        </DialogButton>
      </div>
      <NodeList nodes={nodes} />
      {facilitator && (
        <p className="note">
          Facilitator · <Foreign text={facilitator} />
        </p>
      )}
      {Object.entries(named).map(
        ([label, address]) =>
          address && (
            <p key={label} className="note">
              {label} · <FullAddress address={address} />
            </p>
          ),
      )}
      {tokens.map(({ address, symbol }) => (
        <div key={address} className="row">
          <p className="note grow">
            <Foreign text={symbol} /> · <FullAddress address={address} />
          </p>
          <RemoveButton
            what={`${visible(symbol)} from ${name}`}
            onRemove={() => call('token.remove', { chainId, address })}
          >
            Its balances will be hidden, and reviews will call it unlisted. No funds move.
          </RemoveButton>
        </div>
      ))}
    </li>
  )
}
