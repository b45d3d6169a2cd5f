import type { Address } from 'viem'

/** Calls are read as swaps only at these addresses, so only a release or the owner names them. */
export type Uniswap = {
  /** The wrapped coin: WETH where the coin is Ether. Tempo has no coin to wrap. */
  weth?: Address | undefined
  /** UniswapV2Router02. */
  v2Router?: Address | undefined
  /** SwapRouter02. */
  swapRouter?: Address | undefined
  /** QuoterV2. */
  quoter?: Address | undefined
  /** Oldest first. The commands that are read mean the same in every version. */
  universalRouters: readonly Address[]
}

export function isRouter(uniswap: Uniswap | undefined, address: Address): boolean {
  if (!uniswap) return false
  return [uniswap.v2Router, uniswap.swapRouter, ...uniswap.universalRouters].includes(address)
}

/** A test compares these with Uniswap's SDKs. */
export const deployments = {
  ethereum: {
    weth: '0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2',
    v2Router: '0x7a250d5630B4cF539739dF2C5dAcb4c659F2488D',
    swapRouter: '0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45',
    quoter: '0x61fFE014bA17989E743c5F6cB21bF9697530B21e',
    universalRouters: [
      '0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD',
      '0x66a9893cC07D91D95644AEDD05D03f95e1dBA8Af',
      '0x4C82D1fBFe28C977cBB58D8C7FF8FCF9F70a2cCA',
      '0x23617e59A5925b2A4Bf75d73ff6711cD0b29De85',
    ],
  },
  base: {
    weth: '0x4200000000000000000000000000000000000006',
    v2Router: '0x4752ba5DBc23f44D87826276BF6Fd6b1C372aD24',
    swapRouter: '0x2626664c2603336E57B271c5C0b26F421741e481',
    quoter: '0x3d4e44Eb1374240CE5F1B871ab261CD16335B76a',
    universalRouters: [
      '0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD',
      '0x6fF5693b99212Da76ad316178A184AB56D299b43',
      '0xFdf682F51FE81Aa4898F0AE2163d8A55c127fbC7',
      '0xd6145b2D3F379919E8CdEda7B97e37c4b2Ca9c40',
    ],
  },
  arbitrum: {
    weth: '0x82aF49447D8a07e3bd95BD0d56f35241523fBab1',
    v2Router: '0x4752ba5DBc23f44D87826276BF6Fd6b1C372aD24',
    swapRouter: '0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45',
    quoter: '0x61fFE014bA17989E743c5F6cB21bF9697530B21e',
    universalRouters: [
      '0x5E325eDA8064b456f4781070C0738d849c824258',
      '0xA51afAFe0263b40EdaEf0Df8781eA9aa03E381a3',
      '0x8B844f885672f333Bc0042cB669255f93a4C1E6b',
      '0x2d01411773c8C24805306E89A41F7855C3c4Fe65',
    ],
  },
  optimism: {
    weth: '0x4200000000000000000000000000000000000006',
    v2Router: '0x4A7b5Da61326A6379179b40d00F57E5bbDC962c2',
    swapRouter: '0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45',
    quoter: '0x61fFE014bA17989E743c5F6cB21bF9697530B21e',
    universalRouters: [
      '0xCb1355ff08Ab38bBCE60111F1bb2B784bE25D7e8',
      '0x851116D9223fabED8E56C0E6b8Ad0c31d98B3507',
      '0x8B844f885672f333Bc0042cB669255f93a4C1E6b',
      '0xC09255D86DB563cBc11C2fCf4a0C512e160111B4',
    ],
  },
  polygon: {
    weth: '0x0d500B1d8E8eF31E21C99d1Db9A6444d3ADf1270',
    v2Router: '0xedf6066a2b290C185783862C7F4776A2C8077AD1',
    swapRouter: '0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45',
    quoter: '0x61fFE014bA17989E743c5F6cB21bF9697530B21e',
    universalRouters: [
      '0xec7BE89e9d109e7e3Fec59c222CF297125FEFda2',
      '0x1095692A6237d83C6a72F3F5eFEdb9A670C49223',
      '0x8B844f885672f333Bc0042cB669255f93a4C1E6b',
      '0xDc264714F68d84CF29BC605589405E78bDBE7C9f',
    ],
  },
  tempo: {
    v2Router: '0x0FBac3c46F6F83B44C7fb4EA986d7309C701D73E',
    swapRouter: '0x7e9D53081e961201837336BcD81f52aE92691a8f',
    universalRouters: [
      '0x1FEbB76Be10aAf3A1402F04e8E835f2c382F7914',
      '0xFdf682F51FE81Aa4898F0AE2163d8A55c127fbC7',
      '0x182a927119D56008d921126764bF884221b10f59',
    ],
  },
  sepolia: {
    weth: '0xfFf9976782d46CC05630D1f6eBAb18b2324d6B14',
    v2Router: '0xeE567Fe1712Faf6149d80dA1E6934E354124CfE3',
    swapRouter: '0x3bFA4769FB09eefC5a80d6E87c3B9C650f7Ae48E',
    quoter: '0xEd1f6473345F45b75F8179591dd5bA1888cf2FB3',
    universalRouters: [
      '0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD',
      '0x3A9D48AB9751398BbFa63ad67599Bb04e4BdF98b',
      '0x7DfD4F31be6814D2906BDE155c3e1B146EAc1468',
      '0x7E4f6c5e954Da5c61B3423D81E2277431Ac043f3',
    ],
  },
  baseSepolia: {
    weth: '0x4200000000000000000000000000000000000006',
    v2Router: '0x1689E7B1F10000AE47eBfE339a4f69dECd19F602',
    swapRouter: '0x94cC0AaC535CCDB3C01d6787D6413C739ae12bc4',
    quoter: '0xC5290058841028F1614F3A6F0F5816cAd0df5E27',
    universalRouters: [
      '0x492E6456D9528771018DeB9E87ef7750EF184104',
      '0x8B844f885672f333Bc0042cB669255f93a4C1E6b',
      '0x8702463e73f74d0b6765aBceb314Ef07aCb92650',
    ],
  },
} as const satisfies Record<string, Uniswap>
