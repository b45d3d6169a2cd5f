import { browser } from 'wxt/browser'
import { hrefOf } from '@/components/dashboard/route'
import type { PopupHost } from '@/components/popup/host'
import { Popup } from '@/components/popup/popup'
import { mount } from '@/components/shell/mount'
import { createWallet } from '@/components/wallet/store'
import { handOver } from '@/lib/platform/hand-over'
import { connectOwner } from '@/lib/platform/owner-client'

function findSurface(): PopupHost['surface'] {
  if (new URLSearchParams(location.search).has('window')) return 'window'
  return browser.extension.getViews({ type: 'popup' }).includes(window) ? 'action' : 'tab'
}

const host: PopupHost = {
  surface: findSurface(),
  openDashboard(route) {
    void browser.tabs.create({
      url: `${browser.runtime.getURL('/dashboard.html')}${hrefOf(route)}`,
    })
  },
  close: () => window.close(),
}

const wallet = createWallet(connectOwner, host.surface === 'action' ? handOver : undefined)
mount(wallet, <Popup host={host} />)
