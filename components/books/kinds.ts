import type { MovementKind } from '@/lib/features/books/posting'

export const kinds: Record<MovementKind, string> = {
  payment: 'Payments',
  draw: 'Drawn by payees',
  fee: 'Network fees',
  income: 'Income',
  refund: 'Refunds',
  swap: 'Swaps',
  vault: 'To and from vaults',
  escrow: 'To and from escrow',
  internal: 'Between your accounts',
  opening: 'Brought forward',
  unexplained: 'Unexplained',
}
