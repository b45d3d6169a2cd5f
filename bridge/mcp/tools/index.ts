import type { Tool } from '../tool'
import { checkBalance, checkBudget, listAgents } from './account'
import { cancelAllowance, createAllowance, deposit, redeem } from './allowances'
import { fetchUrl } from './fetch'
import { check, pay } from './pay'
import { proposePolicy } from './policy'
import { cancel, status } from './request'

export const tools: Tool[] = [
  checkBalance,
  checkBudget,
  listAgents,
  check,
  pay,
  fetchUrl,
  status,
  cancel,
  proposePolicy,
  deposit,
  redeem,
  createAllowance,
  cancelAllowance,
]
