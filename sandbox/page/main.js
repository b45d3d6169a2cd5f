import { byId, logRequest, showAccount, showStatus } from './view.js'
import { balanceOf, findWallet, pay } from './wallet.js'

const SHOP = '0x1111111111111111111111111111111111111111'

/** @type {{ chainId: number, usdc: string }} */
const { chainId, usdc } = await (await fetch('config.json')).json()
const wallet = await findWallet()

const connectButton = byId('connect', HTMLButtonElement)
const payments = byId('payments', HTMLFieldSetElement)

let account = ''
let latestRefresh = 0

connectButton.onclick = () => attempt('Connect', 'Connected', connect)
byId('pay-inside', HTMLElement).onclick = () => send('5', SHOP)
byId('pay-over', HTMLElement).onclick = () => send('250', SHOP)
byId('custom', HTMLFormElement).onsubmit = (event) => {
  event.preventDefault()
  send(byId('amount', HTMLInputElement).value.trim(), byId('payee', HTMLInputElement).value.trim())
}

// No timer: a page that polled would keep the wallet awake and disturb whoever is measuring it.
wallet.on('accountsChanged', refresh)
wallet.on('chainChanged', refresh)
addEventListener('focus', refresh)
refresh()

async function connect() {
  /** @type {string[]} */
  const accounts = await wallet.request({ method: 'eth_requestAccounts' })
  const params = [{ chainId: `0x${chainId.toString(16)}` }]
  await wallet.request({ method: 'wallet_switchEthereumChain', params })
  return accounts.join(', ')
}

/**
 * @param {string} amount
 * @param {string} payee
 */
function send(amount, payee) {
  const title = `${amount} USDC to ${payee.slice(0, 6)}…${payee.slice(-4)}`
  attempt(title, 'Sent', () => pay(wallet, { token: usdc, from: account, payee, amount }))
}

/**
 * @param {string} title
 * @param {string} success
 * @param {() => Promise<string>} request
 */
async function attempt(title, success, request) {
  const settle = logRequest(title)
  try {
    settle(success, 'good', await request())
  } catch (error) {
    const { reason, message } = explain(error)
    settle(reason, 'bad', message)
  }
  await refresh()
}

async function refresh() {
  const turn = ++latestRefresh
  const state = await readState()
  if (turn !== latestRefresh) return
  account = state.account ?? ''
  connectButton.hidden = Boolean(account)
  // A frozen agent may still try, so that its refusal can be seen.
  payments.disabled = !account
  showAccount(state)
  showStatus(state.status, state.tone)
}

/**
 * @returns {Promise<Parameters<typeof showAccount>[0] &
 *   { status: string, tone: import('./view.js').Tone }>}
 */
async function readState() {
  /** @type {string | undefined} */
  let account
  try {
    /** @type {string[]} */
    const accounts = await wallet.request({ method: 'eth_accounts' })
    if (!accounts[0]) return { status: 'Not connected', tone: 'waiting' }
    // Reading another chain would send this page's calls to a public node.
    if (Number(await wallet.request({ method: 'eth_chainId' })) !== chainId) {
      return { status: 'On another network', tone: 'waiting' }
    }
    account = accounts[0]
    const balance = await balanceOf(wallet, usdc, account)
    /** @type {{ frozen: boolean, budgets: import('./wallet.js').Budget[] }} */
    const { frozen, budgets } = await wallet.request({ method: 'aesp_getBudget' })
    return frozen
      ? { account, balance, budgets, status: 'Frozen', tone: 'bad' }
      : { account, balance, budgets, status: 'Connected', tone: 'good' }
  } catch (error) {
    return { account, status: explain(error).reason, tone: 'bad' }
  }
}

/** @param {unknown} error */
function explain(error) {
  const { code, message, data } =
    /** @type {{ code?: number, message: string, data?: { reason?: string } }} */ (error)
  return { reason: data?.reason ?? (code ? `Error ${code}` : 'Error'), message }
}
