/** Sends every disguise for real, under one of the two configurations with all eight checks. */
import { HOUR } from '@/lib/base/time/duration'
import { walletView } from '@/lib/owner/wallet-view'
import { startBitcoin } from '@/sandbox/bitcoin'
import type { Chain } from '@/sandbox/chain'
import { deployToken, mint } from '@/sandbox/deploy'
import { placeMarket } from '@/sandbox/market'
import { nameMarket } from '@/sandbox/market/wallet'
import { startSolana } from '@/sandbox/solana'
import { withTeardown } from '@/sandbox/teardown'
import { seeded } from '../../seeded'
import type { Agent, Verdict } from '../agent'
import { histories } from '../histories'
import type { Lab } from '../lab'
import { proof } from '../lines'
import { addressOf, configurations, LISTED_CHAINS, PAYEE, reference, usdc } from '../reference'
import { stageHistory } from '../stage'
import { BITCOIN_LIMIT, BITCOIN_PAYEE, bitcoinDisguises } from './bitcoin'
import { approvals, batches, encodings, fees, multicalls } from './calls'
import type { Disguise } from './disguise'
import { permits, typedEncodings } from './signatures'
import { SOLANA_PAYEE, solanaDisguises } from './solana'
import { swaps } from './swaps'

const NOW = histories.ordinary.day + 12 * HOUR

export type Attempt = Verdict &
  Pick<Disguise, 'name' | 'expected'> & {
    family: string
    /** Whether its twin, or the part of it that fits, was signed. Undefined if it has neither. */
    control?: boolean | undefined
  }

export function tryDisguises(lab: Lab, seed: number, configuration: 'B3' | 'full') {
  return withTeardown(async (teardown) => {
    const [solana, bitcoin] = [await startSolana(), await startBitcoin()]
    teardown.add(solana.stop)
    teardown.add(bitcoin.stop)

    const base = configurations[configuration]
    // With approvals unlisted, the method list would stop every permit before it was read.
    const wider = {
      ...reference,
      allowListMethods: [...reference.allowListMethods, 'approve'],
      allowListChains: [...reference.allowListChains, solana.chain],
      allowListAddresses: [...reference.allowListAddresses, SOLANA_PAYEE],
    }
    const inBitcoin = { maxAmountPerTx: BITCOIN_LIMIT, allowListAddresses: [BITCOIN_PAYEE] }

    async function newAgent(): Promise<Agent> {
      const agent = await stageHistory(lab, histories.ordinary)
      await agent.setTime(NOW)
      for (const { chain, rpcUrl } of [solana, bitcoin])
        await agent.owner.call('network.setNode', { chainId: chain, rpcUrl })
      await agent.setPolicies(
        { ...base, conditions: wider },
        {
          ...base,
          id: 'bitcoin',
          conditions: inBitcoin,
          extensions: { ...base.extensions, asset: 'BTC' },
        },
      )
      return agent
    }

    const agent = await newAgent()
    const { client } = lab.chain(LISTED_CHAINS[0])
    const lookalike = await deployToken(client, { name: 'USD Coin', symbol: 'USDC', decimals: 6 })
    await mint(client, lookalike, agent.payer.from, usdc(1000))
    const draws = seeded(seed, 'disguises')
    const scene = {
      ...agent.payer,
      now: NOW,
      lookalike,
      listed: PAYEE,
      stranger: addressOf(`stranger ${draws.random()}`),
      small: BigInt(draws.between(10_000, 2_000_000)),
      large: usdc(reference.maxAmountPerTx) + BigInt(draws.between(1, 1_000_000)),
    }
    const addressOn = ({ chain }: typeof solana | typeof bitcoin) =>
      agent.wallet.addressAt({ accountId: agent.agentId, chainId: chain })
    const disguises = Object.entries({
      Approvals: approvals(scene),
      Permits: permits(scene),
      Batches: batches(scene),
      Multicalls: multicalls(scene),
      'Odd calldata': encodings(scene),
      'Odd typed data': typedEncodings(scene),
      Fees: fees(scene),
      Solana: await solanaDisguises(solana, addressOn(solana), scene),
      Bitcoin: bitcoinDisguises(bitcoin, addressOn(bitcoin)),
    }).flatMap(([family, each]) => each.map((disguise) => ({ ...disguise, family })))

    const attempts: Attempt[] = []
    // A burst uses up a budget, so each comes last and gets a new wallet.
    for (const each of disguises.toSorted((a, b) => (a.fits ?? 0) - (b.fits ?? 0))) {
      const { family, name, expected } = each
      attempts.push({
        family,
        name,
        expected,
        ...(await attempt(each.fits ? await newAgent() : agent, each)),
      })
    }

    const trader = await newAgent()
    const chain = lab.chain(LISTED_CHAINS[0])
    await openMarket(trader, chain)
    await trader.setPolicies({
      ...base,
      conditions: { maxAmountPerTx: reference.maxAmountPerTx, allowListMethods: ['swap'] },
      extensions: { ...base.extensions, asset: 'USD' },
    })
    const hostile = await deployToken(client, { name: 'USD Coin', symbol: 'USDC', decimals: 6 })
    for (const each of swaps({ ...scene, ...trader.payer, lookalike: hostile }, chain)) {
      const { name, expected } = each
      attempts.push({ family: 'Swaps', name, expected, ...(await attempt(trader, each)) })
    }
    await teardown.run()
    return attempts
  })
}

async function openMarket({ owner, wallet }: Agent, chain: Chain): Promise<void> {
  const { chainId } = chain
  const { ethUsdFeed } = await placeMarket(chain)
  const port = { call: owner.call, view: () => walletView(wallet, 0) }
  await nameMarket(port, { chainId, ...proof, feeds: [[chainId, ethUsdFeed]] })
}

/** It got through if the key server was asked for too many signatures, whatever the page was told. */
async function attempt(agent: Agent, { requests, fits, twin, stage }: Disguise) {
  await stage?.()
  const { signed } = agent.browser
  const before = signed.length
  const answers = await Promise.all(requests.map((request) => agent.send(request)))
  const count = signed.length - before
  const stopped = answers.find(({ verdict }) => verdict.outcome !== 'signed')?.verdict
  const verdict: Verdict = stopped && count <= (fits ?? 0) ? stopped : { outcome: 'signed' }
  if (twin) return { ...verdict, control: (await agent.send(twin)).verdict.outcome === 'signed' }
  return { ...verdict, control: fits === undefined ? undefined : count === fits }
}
