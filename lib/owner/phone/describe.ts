/**
 * Each critical change in words, for a phone to show. A description names what it takes from the
 * input, so that no secret in it, such as a node's key or a passkey's PRF output, leaves the desk.
 */
import type { Description } from '@/lib/api/confirmation'
import { type Command, commands, type ParsedInput } from '@/lib/api/owner/commands'
import { formatAmount } from '@/lib/base/asset/amount'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { ChainId } from '@/lib/chains/network'
import type { Change } from '@/lib/core/passkey/challenges'
import type { Threshold } from '@/lib/core/passkey/enrolled'
import { guardWidenings } from '@/lib/core/policy/change'
import { completeDraft } from '@/lib/core/policy/complete'
import { listChanges } from '@/lib/features/backup/change-list'
import { draftDefaults } from '@/lib/features/policies/drafts'
import type { Wallet } from '@/lib/wallet'
import { readThreshold } from '../read-threshold'
import { describeApproval } from './describe-approval'
import { type Facts, policyChanges, policyFacts } from './describe-policies'

type Told = { title: string; facts: Facts }
type Describe<Name extends Command> = (
  wallet: Wallet,
  input: ParsedInput<Name>,
) => Told | Promise<Told>

/** The rest of an address often holds an API key. */
const hostOf = (url: string) => new URL(url).host

const sumOf = (sum: Threshold) => `${formatAmount(sum.amount, sum)} (${sum.money} money)`

function networkOf({ registry }: Wallet, chainId: ChainId): string {
  const { name, money } = registry.network(chainId)
  return `${name} (${money} money)`
}

function limitsIn(wallet: Wallet, { limits }: Pick<ParsedInput<'phone.pair'>, 'limits'>) {
  const sums = limits.map(({ asset, money, amount }) => readThreshold(wallet, asset, money, amount))
  return sums.length > 0 ? sums.map(sumOf) : 'No payment'
}

const descriptions: { [Name in Command]?: Describe<Name> } = {
  'review.approve': describeApproval,
  'review.modify': describeApproval,

  unfreeze: ({ accounts }, { agentId }) => ({
    title: 'Lift a freeze',
    facts: { Of: agentId === undefined ? 'All agents' : accounts.agent(agentId).label },
  }),

  'agent.create'(wallet, { label, parentId, policies: drafts }) {
    const policies = drafts.map((draft) => completeDraft(draft, draftDefaults(wallet)))
    const parent = parentId && wallet.accounts.agent(parentId).label
    return {
      title: 'Create an agent',
      facts: { Name: label, 'Child of': parent, ...policyFacts(wallet, policies) },
    }
  },

  'agent.setPolicies'(wallet, { agentId, policies, seller }) {
    const agent = wallet.accounts.agent(agentId)
    return {
      title: 'Change an agent’s policies',
      facts: {
        Agent: agent.label,
        ...policyChanges(wallet, agent.policies, wallet.policies.draft(agent, policies)),
        'Joins the address book': seller?.address,
      },
    }
  },

  'agent.setGuards'({ accounts }, { agentId, guards }) {
    const agent = accounts.agent(agentId)
    const widenings = guardWidenings(agent.guards, guards).map(({ message }) => message)
    return {
      title: 'Loosen an agent’s guards',
      facts: { Agent: agent.label, 'What widens': widenings },
    }
  },

  'network.discover': (_, draft) => ({
    title: `Add a ${draft.family === 'solana' ? 'Solana' : 'Bitcoin'} test network`,
    facts: {
      Name: draft.name,
      Node: hostOf(draft.rpcUrl),
      Explorer: draft.explorerUrl && hostOf(draft.explorerUrl),
      USDC: 'usdc' in draft ? draft.usdc : undefined,
    },
  }),

  'network.setNode': (wallet, { chainId, rpcUrl, fallbackUrls }) => ({
    title: 'Trust other nodes',
    facts: {
      Network: networkOf(wallet, chainId),
      Node: hostOf(rpcUrl),
      Fallbacks: fallbackUrls.map(hostOf),
    },
  }),

  'network.resetNodes': (wallet, { chainId }) => ({
    title: 'Trust the built-in nodes',
    facts: { Network: networkOf(wallet, chainId) },
  }),

  'network.setContracts': (wallet, { chainId, escrow = 'None', allowances = 'None' }) => ({
    title: 'Trust other contracts',
    facts: { Network: networkOf(wallet, chainId), Escrow: escrow, Allowances: allowances },
  }),

  'network.setUniswap': (wallet, { chainId, ...named }) => ({
    title: 'Trust other Uniswap contracts',
    facts: {
      Network: networkOf(wallet, chainId),
      'Wrapped coin': named.weth ?? 'None',
      'V2 router': named.v2Router ?? 'None',
      SwapRouter02: named.swapRouter ?? 'None',
      'Universal Router': named.universalRouter ?? 'None',
      QuoterV2: named.quoter ?? 'None',
    },
  }),

  'audit.configure': (_, settings) =>
    settings.destination === 'arweave'
      ? {
          title: 'Archive audit tags to Arweave, for good',
          facts: { Through: hostOf(settings.uploadUrl) },
        }
      : { title: 'Change the audit archive', facts: { Destination: settings.destination } },

  async 'backup.restore'({ backup }, { fileId }) {
    const file = backup.whole(fileId)
    const changes = listChanges(await backup.preview(file))
    return {
      title: 'Restore a backup',
      facts: {
        Saved: new Date(file.savedAt).toUTCString(),
        ...Object.fromEntries(changes.map(({ title, names }) => [title, names])),
      },
    }
  },

  'passkey.enrol': (_, { label, prf }) => ({
    title: 'Add a passkey at the desk',
    facts: { Name: label, 'It can': `Confirm critical changes${prf ? ', and unlock Reins' : ''}` },
  }),

  'passkey.remove'({ profile }, { passkeyId }) {
    const passkey = profile.passkeys().find(({ id }) => id === passkeyId)
    if (!passkey) throw new WalletError('NOT_FOUND', 'This passkey is no longer enrolled.')
    const isLast = profile.passkeys().length === 1
    return {
      title: 'Remove a passkey at the desk',
      facts: {
        Name: passkey.label,
        Afterwards: isLast ? 'The password alone confirms critical changes.' : undefined,
      },
    }
  },

  'passkey.setThreshold'(wallet, { asset, money, amount }) {
    const next = amount === null ? undefined : readThreshold(wallet, asset, money, amount)
    const before = wallet.profile
      .thresholds()
      .find((each) => each.money === money && each.asset === (next?.asset ?? asset))
    return {
      title: 'Change when approvals need a passkey',
      facts: {
        'Until now, above': before && sumOf(before),
        'From now on, above': next ? sumOf(next) : 'No amount',
      },
    }
  },

  'phone.pair'(wallet, input) {
    const { appUrl } = wallet.phones.pairing.candidate(input.pairingId, input.code)
    return {
      title: 'Pair another phone',
      facts: {
        Name: input.label,
        'Code that it shows': input.code,
        'Its app': appUrl,
        'May approve in 24 hours': limitsIn(wallet, input),
      },
    }
  },

  'phone.setLimits'(wallet, input) {
    const { label, limits } = wallet.phones.get(input.phoneId)
    return {
      title: 'Change what a phone may approve in 24 hours',
      facts: {
        Phone: label,
        'Until now': limits.map(sumOf),
        'From now on': limitsIn(wallet, input),
      },
    }
  },
}

/** A command that has no description can be confirmed only at the desk. */
export const isDescribed = (command: string): command is Command =>
  Object.hasOwn(descriptions, command)

function tell<Name extends Command>(wallet: Wallet, name: Name, input: unknown) {
  return descriptions[name]?.(wallet, parse(commands[name], input) as ParsedInput<Name>)
}

export async function describeChange(wallet: Wallet, change: Change): Promise<Description> {
  const told = isDescribed(change.command) && (await tell(wallet, change.command, change.input))
  if (!told) throw invalidParams('command', 'cannot be confirmed on a phone.')
  const facts = Object.entries(told.facts)
    .map(([label, value]) => ({ label, lines: [value ?? []].flat() }))
    .filter(({ lines }) => lines.length > 0)
  return { title: told.title, facts }
}
