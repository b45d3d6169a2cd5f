/** The feeds that ship with the wallet. docs/reference/prices.md says what they were checked against. */
import type { Address } from 'viem'
import { SECOND } from '@/lib/base/time/duration'
import type { Feed } from './feed'

/** Chainlink's L2 sequencer uptime feeds, by chain id. */
export const sequencerFeeds: Readonly<Record<number, Address>> = {
  10: '0x371EAD81c9102C9BF4874A9075FFFf170F2Ee389',
  8453: '0xBCF85224fc0756B9Fa45aA7892530B47e10b6433',
  42161: '0xFdB631F5EE196F0ed6FAa767959853A9F217697D',
}

type Row = [chainId: number, address: Address, heartbeatSeconds: number]

/** By what they price. Where an asset's own network has none, the first that suits is taken. */
const rows: Record<string, Row[]> = {
  ETH: [
    [1, '0x5f4eC3Df9cbd43714FE2740f5E3616155c5b8419', 3600],
    [8453, '0x71041dddad3595F9CEd3DcCFBe3D1F4b0a16Bb70', 1200],
    [42161, '0x639Fe6ab55C921f74e7fac1ee960C0B6293ba612', 1755],
    [10, '0x13e3Ee699D1909E989722E753853AE30b17e08c5', 1200],
    [11155111, '0x694AA1769357215DE4FAC081bf1f309aDC325306', 86_400],
  ],
  USDC: [
    [1, '0x8fFfFfd4AfB6115b954Bd326cbe7B4BA576818f6', 82_800],
    [8453, '0x7e860098F58bBFC8648a4311b374B1D669a2bc6B', 86_400],
    [42161, '0x50834F3163758fcC1Df9973b6e91f0F0F0434aD3', 255],
    [10, '0x16a9FA2FDa030272Ce99B29CF780dFA30361E0f3', 86_400],
    [137, '0xfE4A8cc5b5B2366C1B58Bea3858e81843581b2F7', 27],
  ],
  BTC: [
    [1, '0xF4030086522a5bEEa4988F8cA5B36dbC97BeE88c', 3600],
    [137, '0xc907E116054Ad103354f2D350FD2514433D57F6f', 27],
    [11155111, '0x1b44F3514812d835EB1BDB0acB33d3fA3351Ee43', 86_400],
  ],
  SOL: [
    [8453, '0x975043adBb80fc32276CbF9Bbcfd4A601a12462D', 86_400],
    [1, '0x4ffC43a60e009B551865A93d232E33Fce9f01507', 86_400],
  ],
  POL: [[137, '0xAB594600376Ec9fD91F8e885dADF0CE036862dE0', 27]],
}

export const builtInFeeds: ReadonlyMap<string, readonly Feed[]> = new Map(
  Object.entries(rows).map(([name, feeds]) => [
    name,
    feeds.map(([chainId, address, seconds]) => ({
      chainId,
      address,
      heartbeat: seconds * SECOND,
      description: `${name} / USD`,
    })),
  ]),
)
