// Buys one response from an x402 API with the official client, paying through Reins.
//   node examples/buy.mjs URL
import { ExactEvmScheme } from '@x402/evm/exact/client'
import { decodePaymentResponseHeader, wrapFetchWithPayment, x402Client } from '@x402/fetch'
import { connect } from 'reins'

const [url] = process.argv.slice(2)
if (!url) throw new Error('Give the URL to buy, such as the sandbox’s paidUrl.')

const reins = await connect()
const client = new x402Client()
  .register('eip155:*', new ExactEvmScheme(reins.account))
  // The owner's policy is the limit. The client's own list of tokens lacks the sandbox's USDC.
  .setSpendControls(false)

const response = await wrapFetchWithPayment(fetch, client)(url)
if (!response.ok) throw new Error(`The server answered ${response.status}.`)
console.log(await response.text())

const settlement = response.headers.get('payment-response')
if (settlement) console.log(`Paid in ${decodePaymentResponseHeader(settlement).transaction}`)
