/** The dashboard's Phone page, driven by role and label. `desk` is a tab that shows the dashboard. */
import type { Page } from 'playwright-core'
import { button, confirmUntil, field, openPage, see } from './screens'

/** Chooses an ntfy server of the owner's own. */
export async function chooseRelay(desk: Page, url: string, password: string): Promise<void> {
  await openPage(desk, 'Phone')
  await desk.getByRole('radio', { name: /^Your own ntfy server/ }).check()
  await field(desk, 'Relay address').fill(url)
  await button(desk, 'Use this relay').click()
  await confirmUntil(desk, button(desk, 'Change relay'), password)
}

/** Gives the link that the QR code holds. */
export async function beginPairing(desk: Page, appUrl: string, password: string): Promise<string> {
  await openPage(desk, 'Phone')
  await button(desk, 'Pair a phone').click()
  await field(desk, 'App address').fill(appUrl)
  await button(desk, 'Show QR code').click()
  await confirmUntil(desk, button(desk, 'Copy link'), password)
  return desk.getByLabel('Pairing link', { exact: true }).inputValue()
}

type Choices = { label?: string | undefined; most?: string | undefined }

/** Confirms, with the password, if the desk shows the `code` that the phone does. `most` is in USDC. */
async function finishPairing(
  desk: Page,
  code: string,
  password: string,
  { label, most }: Choices = {},
): Promise<void> {
  await desk.bringToFront()
  const shown = desk.getByRole('paragraph').filter({ hasText: /^Pairing code / })
  await see(desk, shown)
  const digits = (text: string) => text.replace(/\D/g, '')
  if (digits(await shown.innerText()) !== digits(code))
    throw new Error('The desk and the phone show different codes.')
  if (label) await field(desk, 'Phone name').fill(label)
  if (most) await field(desk, 'Amount').fill(most)
  await button(desk, 'Pair this phone').click()
  await confirmUntil(desk, desk.getByText('Phone paired.'), password)
}

type PairOptions = Choices & {
  appUrl: string
  password: string
  /** Opens the link on the phone, and gives the code that it then shows. */
  scan(link: string): Promise<string>
}

export async function pairPhone(desk: Page, options: PairOptions): Promise<void> {
  const { appUrl, password, scan } = options
  const code = await scan(await beginPairing(desk, appUrl, password))
  await finishPairing(desk, code, password, options)
}
