import { defineContentScript } from 'wxt/utils/define-content-script'
import { startRelay } from '@/lib/platform/relay'

export default defineContentScript({
  matches: ['https://*/*', 'http://*/*'],
  allFrames: true,
  runAt: 'document_start',
  noScriptStartedPostMessage: true,
  main: startRelay,
})
