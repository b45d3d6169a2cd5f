/** All that an agent in a page needs: EIP-6963 to find the wallet, and EIP-1193 to ask it. */

/**
 * @typedef {object} Provider
 * @property {<Result>(request: { method: string, params?: unknown[] }) => Promise<Result>} request
 * @property {(event: string, listener: () => void) => void} on
 *
 * @typedef {object} Budget Amounts are decimal strings in whole units.
 * @property {string} asset
 * @property {string} [perTransaction]
 * @property {{ window: 'day' | 'week' | 'month', limit: string, remaining: string }[]} windows
 */

const DECIMALS = 6
const BALANCE_OF = '0x70a08231'
const TRANSFER = '0xa9059cbb'

/** @returns {Promise<Provider>} */
export function findWallet() {
  return new Promise((resolve) => {
    addEventListener('eip6963:announceProvider', (event) => {
      if (event instanceof CustomEvent && event.detail.info.rdns === 'org.reins.wallet') {
        resolve(event.detail.provider)
      }
    })
    dispatchEvent(new Event('eip6963:requestProvider'))
  })
}

/**
 * @param {Provider} wallet
 * @param {string} token
 * @param {string} account
 * @returns {Promise<string>} In whole units.
 */
export async function balanceOf(wallet, token, account) {
  const call = { to: token, data: `${BALANCE_OF}${word(account)}` }
  /** @type {string} */
  const result = await wallet.request({ method: 'eth_call', params: [call, 'latest'] })
  const digits = String(BigInt(result)).padStart(DECIMALS + 1, '0')
  return `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`
}

/**
 * Resolves with the transaction's hash: at once inside the policy, else when the owner approves.
 * @param {Provider} wallet
 * @param {{ token: string, from: string, payee: string, amount: string }} payment
 * @returns {Promise<string>}
 */
export function pay(wallet, { token, from, payee, amount }) {
  const [whole, fraction = ''] = amount.split('.')
  const data = `${TRANSFER}${word(payee)}${word(`${whole}${fraction.padEnd(DECIMALS, '0')}`)}`
  return wallet.request({ method: 'eth_sendTransaction', params: [{ from, to: token, data }] })
}

/** @param {string} value A decimal or `0x` integer. */
function word(value) {
  return BigInt(value).toString(16).padStart(64, '0')
}
