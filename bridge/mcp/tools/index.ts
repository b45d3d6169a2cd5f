import type { Tool } from '../tool'
import { checkBalance, checkBudget, listAgents } from './account'
import { check, pay } from './pay'
import { cancel, status } from './request'

export const tools: Tool[] = [checkBalance, checkBudget, listAgents, check, pay, status, cancel]
