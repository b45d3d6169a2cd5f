import { defineContentScript } from 'wxt/utils/define-content-script'
import { announce } from '@/lib/page/announce'
import { createProvider } from '@/lib/page/provider'
import icon from '@/public/icon/mark.svg?raw'

export default defineContentScript({
  matches: ['https://*/*', 'http://*/*'],
  allFrames: true,
  runAt: 'document_start',
  world: 'MAIN',
  globalName: false,
  main: () => announce(createProvider(), icon),
})
