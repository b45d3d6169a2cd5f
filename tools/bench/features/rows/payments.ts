import { erc20Abi, parseUnits, recoverTypedDataAddress } from 'viem'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import type { Payment } from '@/lib/api/provider/payments'
import { authorization } from '../../authorization'
import { type Attempt, aloneAndAtOnce, type Row, shows } from '../row'
import { PER_PAYMENT, type Stage } from '../stage'

export const newAddress = () => privateKeyToAddress(generatePrivateKey())

export function paying(payment: Payment & { to: string; amount: string; asset: string }) {
  return {
    provider: ['aesp_pay', payment],
    library: (reins) => reins.pay({ ...payment, waitSeconds: 0 }),
    mcp: ['reins_pay', payment],
    command: ['pay', payment.to, payment.amount, '--asset', payment.asset],
  } satisfies Partial<Attempt>
}

function transfer({ chain, bare }: Stage, amount: string) {
  const [to, units] = [newAddress(), parseUnits(amount, 6)]
  const token = { address: chain.usdc, abi: erc20Abi }
  return {
    payment: { to, amount, asset: 'USDC' },
    bare: () => bare.writeContract({ ...token, functionName: 'transfer', args: [to, units] }),
    isDone: async () => (await chain.balanceOf(to)) === units,
  }
}

function signature({ chain: { usdc: token, chainId }, reins, bare }: Stage): Attempt {
  const text = authorization({ from: reins.address, token, chainId })
  const typedData = JSON.parse(text)
  return {
    provider: ['eth_signTypedData_v4', reins.address, text],
    library: ({ account }) => account.signTypedData(typedData),
    bare: () => bare.account.signTypedData(typedData),
    async isDone(answer) {
      const signer = await recoverTypedDataAddress({ ...typedData, signature: JSON.parse(answer) })
      return signer === reins.address || signer === bare.account.address
    },
  }
}

async function approval(stage: Stage): Promise<Attempt> {
  const { payment, bare, isDone } = transfer(stage, `${PER_PAYMENT + 1}`)
  return {
    async screens(owner) {
      await stage.reins.pay({ ...payment, waitSeconds: 0 })
      const { id: reviewId, digest } = await owner.nextReview()
      return owner.time('review.approve', { reviewId, digest })
    },
    bare,
    isDone,
  }
}

function review({ reins }: Stage): Attempt {
  const { provider, library } = paying({
    to: newAddress(),
    amount: `${PER_PAYMENT + 1}`,
    asset: 'USDC',
  })
  return {
    provider,
    library,
    async isDone(answer) {
      const { status, requestId } = JSON.parse(answer)
      await reins.cancel(requestId)
      return status === 'pending'
    },
  }
}

export const payments: Row[] = [
  ...aloneAndAtOnce({ name: 'Signature', attempt: signature }),
  ...aloneAndAtOnce({
    name: 'Token transfer',
    attempt(stage) {
      const { payment, ...rest } = transfer(stage, '0.25')
      return { ...paying(payment), ...rest }
    },
  }),
  {
    name: 'Check of a payment',
    attempt({ chain, bare }) {
      const payment = { to: newAddress(), amount: '1' }
      const call = { address: chain.usdc, abi: erc20Abi, args: [payment.to, 1n] } as const
      return {
        provider: ['aesp_check', { method: 'aesp_pay', params: [payment] }],
        library: (reins) => reins.check(payment),
        mcp: ['reins_check', payment],
        command: ['pay', payment.to, payment.amount, '--dry-run'],
        bare: async () =>
          (await bare.simulateContract({ ...call, functionName: 'transfer' })).result && 'allow',
        isDone: shows('"allow"'),
      }
    },
  },
  { name: 'Payment put to review', attempt: review },
  { name: 'Approval of a payment', attempt: approval },
]
