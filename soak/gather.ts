/** Reads how it all ended: from the chain itself, and from the owner's activity list. */
import { erc20Abi } from 'viem'
import { MAX_ROWS } from '@/lib/owner/commands/activity'
import type { ActivityView } from '@/lib/owner/views'
import type { Evidence, Row, Transfer } from './evidence'
import { lower } from './orders'
import type { Stage } from './stage'

async function readTransfers({ chain, agents }: Stage): Promise<Transfer[]> {
  const events = await chain.client.getContractEvents({
    address: chain.usdc,
    abi: erc20Abi,
    eventName: 'Transfer',
    args: { from: agents.map(({ address }) => address) },
    fromBlock: 0n,
    strict: true,
  })
  const transfers = events.map(({ args: { from, to, value }, transactionHash: hash }) => ({
    from: lower(from),
    payee: lower(to),
    amount: value,
    hash,
  }))
  // Events are anvil's index, and balances its state. A rollback must have left the two in step.
  for (const { payee, amount } of transfers)
    if ((await chain.balanceOf(payee)) < amount)
      throw new Error(`anvil lists a transfer to ${payee} that it did not make.`)
  return transfers
}

function rowsOf({ effects, at, status, hash }: ActivityView): Row[] {
  return effects.flatMap((effect) => {
    if (effect.kind !== 'transfer' && effect.kind !== 'authorization') return []
    const nonce = 'permission' in effect && 'nonce' in effect.permission && effect.permission.nonce
    const id = nonce ? String(nonce) : hash
    return { payee: lower(effect.to), amount: effect.amount, at, status, ...(id && { id }) }
  })
}

async function readLedger({ victim }: Stage): Promise<Evidence['ledger']> {
  const { call, view } = await victim.owner()
  const activity: ActivityView[] = []
  for (let isWhole = false; !isWhole; ) {
    const page = await call('activity.list', { before: activity.at(-1)?.id, limit: MAX_ROWS })
    activity.push(...page)
    isWhole = page.length < MAX_ROWS
  }
  const shown = await view()
  const agents = shown.status === 'unlocked' ? shown.agents : []
  const used = agents.map(({ id, budgets }) => [id, budgets[0]?.windows[0]?.used ?? 0n])
  return { rows: activity.flatMap(rowsOf), used: Object.fromEntries(used) }
}

export async function gather(stage: Stage): Promise<Evidence> {
  await stage.network.cashIn()
  const [transfers, ledger] = [await readTransfers(stage), await readLedger(stage)]
  return { ...stage.log, agents: stage.agents, transfers, ledger }
}
