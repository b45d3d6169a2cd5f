import { DAY } from '@/lib/base/time/duration'
import { chainName, type Network } from '@/lib/chains/network'
import type { PolicyTerms } from './complete'
import type { Conditions } from './policy'
import { DOLLARS } from './unit'

type Template = {
  label: string
  detail: string
  /** What the amounts are in, if not USDC. */
  asset?: typeof DOLLARS
  maxSlippage?: number
  conditions: Conditions
  maxAuthorizationSeconds?: number
  lastsDays?: number
}

const byName = {
  basic: {
    label: 'Basic',
    detail: 'Two limits, and you add the rest.',
    conditions: { maxAmountPerTx: '10', maxAmountPerDay: '50' },
  },
  'api-buyer': {
    label: 'API buyer',
    detail: 'Many small payments, at any hour.',
    conditions: {
      maxAmountPerTx: '1',
      maxAmountPerDay: '10',
      maxAmountPerMonth: '100',
      allowListMethods: ['transfer', 'sign_in'],
    },
    maxAuthorizationSeconds: 600,
    lastsDays: 90,
  },
  subscriptions: {
    label: 'Subscriptions',
    detail: 'Monthly bills. List who may be paid.',
    conditions: {
      maxAmountPerTx: '50',
      maxAmountPerDay: '100',
      maxAmountPerMonth: '200',
      allowListMethods: ['transfer'],
      requireReviewBeforeFirstPay: true,
    },
    lastsDays: 365,
  },
  shopper: {
    label: 'Shopper',
    detail: 'Larger purchases, in waking hours.',
    conditions: {
      maxAmountPerTx: '100',
      maxAmountPerDay: '200',
      maxAmountPerWeek: '500',
      maxAmountPerMonth: '1000',
      timeWindow: { start: '08:00', end: '22:00' },
      allowListMethods: ['transfer', 'approve', 'sign_in'],
      requireReviewBeforeFirstPay: true,
    },
    lastsDays: 90,
  },
  trader: {
    label: 'Trader',
    detail: 'Swaps under one budget in dollars. Pays nobody.',
    asset: DOLLARS,
    conditions: { maxAmountPerTx: '100', maxAmountPerDay: '500', allowListMethods: ['swap'] },
    maxSlippage: 1,
    lastsDays: 90,
  },
} satisfies Record<string, Template>

export type TemplateName = keyof typeof byName

/** Starting points for common jobs. Each has a daily limit, and asks the owner about the rest. */
export const templates: Record<TemplateName, Template> = byName

type Setting = { network: Network; timeZone: string; now: number }

export function fromTemplate(name: TemplateName, { network, timeZone, now }: Setting): PolicyTerms {
  const {
    asset = 'USDC',
    conditions,
    maxSlippage,
    maxAuthorizationSeconds,
    lastsDays,
  } = templates[name]
  return {
    scope: 'auto_payment',
    escalation: 'ask_human',
    conditions: { ...conditions, allowListChains: [chainName(network.chainId)] },
    extensions: {
      asset,
      money: network.money,
      timeZone,
      ...(maxSlippage !== undefined && { maxSlippage }),
      ...(maxAuthorizationSeconds !== undefined && { maxAuthorizationSeconds }),
    },
    ...(lastsDays !== undefined && { expiresAt: expiryAfter(lastsDays, now) }),
  }
}

/** To the minute, which is as exactly as an expiry is shown. */
export function expiryAfter(days: number, from: number): string {
  return `${new Date(from + days * DAY).toISOString().slice(0, 16)}:00.000Z`
}
