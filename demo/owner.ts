/** The owner's side of a demo: the dashboard, driven by role and label. */
import type { Address } from 'viem'
import type { Sandbox } from '@/sandbox'
import { confirmWithPasskey, enrolPasskey } from '@/sandbox/authenticator'

export type Owner = Awaited<ReturnType<typeof openDashboard>>

export async function openDashboard({ context, info }: Sandbox) {
  const page = await context.newPage()
  await page.goto(`chrome-extension://${info.extensionId}/dashboard.html`)

  const dialog = page.getByRole('dialog')
  const field = (label: string) => dialog.getByLabel(label, { exact: true })
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click()
  const approve = () => page.getByRole('button', { name: /^Approve/ }).click()
  const freezeSwitch = (name: string, checked: boolean) =>
    page.getByRole('switch', { name: `Freeze ${name}`, checked })
  const closed = () => dialog.first().waitFor({ state: 'hidden' })

  async function open(name: string): Promise<void> {
    await page.bringToFront()
    await page.getByRole('navigation', { name: 'Dashboard' }).getByRole('link', { name }).click()
  }

  async function openAgent(name: string): Promise<void> {
    await open('Agents')
    await page.getByRole('heading', { name: 'Agents', level: 1 }).waitFor()
    await page.getByRole('link', { name, exact: true }).click()
  }

  return {
    page,
    open,
    openAgent,
    enrolPasskey: () => enrolPasskey(page, info.password),

    async addContact({ name, address }: { name: string; address: Address }): Promise<void> {
      await open('Address book')
      await press('Add contact')
      await field('Name').fill(name)
      await field('Address').fill(address)
      await press('Save contact')
      await closed()
    },

    async rename(agent: string, name: string): Promise<void> {
      await openAgent(agent)
      await press('Rename')
      await field('Agent name').fill(name)
      await press('Save name')
      await closed()
    },

    /** Fills in the editor by its labels, and leaves it open. */
    async draftPolicy(
      agent: string,
      { type = {}, choose = {} }: Partial<Record<'type' | 'choose', Record<string, string>>>,
    ): Promise<void> {
      await openAgent(agent)
      await press('Edit')
      for (const [name, text] of Object.entries(type)) await field(name).fill(text)
      for (const [name, label] of Object.entries(choose)) await field(name).selectOption({ label })
    },

    async savePolicyWithPasskey(): Promise<void> {
      await press('Save policy')
      await confirmWithPasskey(page)
      await closed()
    },

    async fund(agent: string, usdc: number): Promise<void> {
      await openAgent(agent)
      await press('Fund')
      await field('Amount to spend').fill(String(usdc))
      await field('Amount for network fees').fill('0.1')
      await press('Review')
      await approve()
      await closed()
    },

    /** Opens the waiting review, and gives the line of it that matches. */
    async readReview(line: RegExp): Promise<string> {
      await open('Reviews')
      return page.getByRole('article').getByText(line).first().innerText()
    },

    async approveWithPasskey(): Promise<void> {
      // The wallet's own review window may have opened over this one.
      await page.bringToFront()
      await approve()
      await confirmWithPasskey(page)
    },

    async freeze(agent: string): Promise<void> {
      await open('Agents')
      await freezeSwitch(agent, false).click()
      await freezeSwitch(agent, true).waitFor()
    },

    async unfreezeWithPasskey(agent: string): Promise<void> {
      await open('Agents')
      await freezeSwitch(agent, true).click()
      await confirmWithPasskey(page)
      await freezeSwitch(agent, false).waitFor()
    },
  }
}
