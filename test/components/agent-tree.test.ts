// @vitest-environment happy-dom
import { act, createElement } from 'react'
import { createRoot } from 'react-dom/client'
import { expect, onTestFinished, test, vi } from 'vitest'
import { AgentTree } from '@/components/agent/agent-tree'
import { WalletContext } from '@/components/wallet/context'
import { createWallet } from '@/components/wallet/store'

const address = `0x${'11'.repeat(20)}`

function viewWith(changed, revision) {
  const agent = (id, parentId) => ({
    id,
    parentId,
    label: id === changed ? 'Changed' : id,
    addresses: { evm: address },
    budgets: [],
  })
  return {
    status: 'unlocked',
    revision,
    agents: [agent('a'), agent('b'), agent('c', 'b')],
    networks: [{ family: 'evm', chainId: 1, money: 'real' }],
    settings: { chainId: 1 },
  }
}

test('a new view renders only the agent that changed, even if it comes whole', () => {
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true)
  let show
  const wallet = createWallet((onView) => {
    show = onView
    return {}
  })
  show(viewWith(undefined, 1))
  const name = vi.fn((_, label) => label)
  const container = document.createElement('div')
  const root = createRoot(container)
  onTestFinished(() => act(() => root.unmount()))
  act(() =>
    root.render(
      createElement(WalletContext, { value: wallet }, createElement(AgentTree, { name })),
    ),
  )
  expect(name).toHaveBeenCalledTimes(3)

  name.mockClear()
  act(() => show(viewWith('c', 2)))
  expect(name.mock.calls.map(([{ id }]) => id)).toEqual(['c'])
  expect(container.textContent).toContain('Changed')
})
