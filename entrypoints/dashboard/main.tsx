import { browser } from 'wxt/browser'
import { Dashboard } from '@/components/dashboard/dashboard'
import type { DashboardHost } from '@/components/dashboard/host'
import { mount } from '@/components/shell/mount'
import { createWallet } from '@/components/wallet/store'
import { connectOwner } from '@/lib/platform/owner-client'

const host: DashboardHost = {
  async freezeShortcut() {
    const commands = await browser.commands.getAll()
    return commands.find(({ name }) => name === 'freeze-all')?.shortcut || undefined
  },
  openShortcutSettings() {
    void browser.tabs.create({ url: 'chrome://extensions/shortcuts' })
  },
}

mount(createWallet(connectOwner), <Dashboard host={host} />)
