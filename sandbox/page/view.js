/** @typedef {'waiting' | 'good' | 'bad'} Tone */

const PERIODS = { day: 'Last 24 hours', week: 'Last 7 days', month: 'This month' }
const amounts = new Intl.NumberFormat('en-US', { maximumFractionDigits: 18 })

/**
 * @template {HTMLElement} Element
 * @param {string} id
 * @param {new () => Element} type
 */
export function byId(id, type) {
  const element = document.getElementById(id)
  if (!(element instanceof type)) throw new Error(`The page has no #${id}.`)
  return element
}

/**
 * @param {string} text
 * @param {Tone} tone
 */
export function showStatus(text, tone) {
  setPill(byId('status', HTMLElement), text, tone)
}

/** @param {{ account?: string, balance?: string, budgets?: import('./wallet.js').Budget[] }} state */
export function showAccount({ account = '', balance, budgets }) {
  byId('account', HTMLElement).textContent = account
  byId('balance', HTMLElement).textContent = balance ? format(balance) : '–'
  const none = create('p', 'muted', 'No policy applies, so every payment needs the owner.')
  const rows = budgets?.length === 0 ? [none] : (budgets ?? []).flatMap(budgetRows)
  byId('budgets', HTMLElement).replaceChildren(...rows)
}

/**
 * Adds a waiting entry to the results, and returns how to settle it.
 * @param {string} title
 * @returns {(outcome: string, tone: Tone, detail: string) => void}
 */
export function logRequest(title) {
  const pill = create('span', 'pill', 'Waiting')
  const note = create('p', 'muted', 'If this needs the owner, it is in the Reins popup.')
  const heading = create('div', 'row', create('strong', '', title), pill)
  byId('log', HTMLElement).prepend(create('li', '', heading, note))
  byId('no-results', HTMLElement).hidden = true
  return (outcome, tone, detail) => {
    setPill(pill, outcome, tone)
    note.textContent = detail
  }
}

/** @param {import('./wallet.js').Budget} budget */
function budgetRows({ asset, perTransaction, windows }) {
  const rows = windows.map(({ window, limit, remaining }) => {
    const meter = create('meter', '')
    meter.max = Number(limit)
    meter.value = Number(remaining)
    meter.ariaLabel = `${PERIODS[window]}: ${asset} left`
    const left = `${format(remaining)} of ${format(limit)} ${asset} left`
    return create('div', '', row(PERIODS[window], left), meter)
  })
  if (perTransaction) rows.push(row('Per payment', `up to ${format(perTransaction)} ${asset}`))
  return rows
}

/**
 * @param {string} name
 * @param {string} value
 */
function row(name, value) {
  return create('div', 'row', create('span', 'muted', name), value)
}

/** @param {string} amount Intl formats a decimal string exactly, with no float in between. */
function format(amount) {
  return amounts.format(/** @type {`${number}`} */ (amount))
}

/**
 * @param {HTMLElement} pill
 * @param {string} text
 * @param {Tone} tone
 */
function setPill(pill, text, tone) {
  // Writing the same text again would have a screen reader repeat it.
  if (pill.textContent !== text) pill.textContent = text
  pill.dataset.tone = tone
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function create(tag, className, ...children) {
  const element = document.createElement(tag)
  element.className = className
  element.append(...children)
  return element
}
