import type { Tool } from '../tool'
import { checkBalance, checkBudget, listAgents } from './account'
import { cancelAllowance, createAllowance, deposit, redeem } from './allowances'
import { fetchMany } from './batch'
import { listCoins, signPsbt } from './bitcoin'
import { fetchUrl } from './fetch'
import { history } from './history'
import { accept, counter, getDeal, listDeals, offer, reject } from './negotiate'
import { check, pay } from './pay'
import { proposePolicy } from './policy'
import { readResponse } from './read'
import { receiveAddress } from './receive'
import { cancel, status } from './request'
import { search } from './search'
import { cancelDeal, collect, commit, deliver, fileDispute, fund, refund, release } from './settle'
import { callContract, swap } from './swaps'

export const tools: Tool[] = [
  checkBalance,
  checkBudget,
  listAgents,
  check,
  pay,
  swap,
  callContract,
  search,
  fetchUrl,
  fetchMany,
  readResponse,
  receiveAddress,
  history,
  status,
  cancel,
  listCoins,
  signPsbt,
  proposePolicy,
  deposit,
  redeem,
  createAllowance,
  cancelAllowance,
  offer,
  counter,
  accept,
  reject,
  getDeal,
  listDeals,
  commit,
  cancelDeal,
  fund,
  deliver,
  release,
  refund,
  collect,
  fileDispute,
]

/** Those that work under a grant, with no browser. */
export const remoteTools: Tool[] = [
  checkBalance,
  checkBudget,
  check,
  pay,
  fetchUrl,
  fetchMany,
  readResponse,
  receiveAddress,
  history,
  status,
]
