/**
 * Hosts the key worker, which outlives the service worker, and hands it the service worker's port.
 * Never listen to `runtime.onMessage` here: content scripts can send to it.
 */
const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })

// Only the extension's own service worker can post to this container.
navigator.serviceWorker.onmessage = ({ data, ports: [port] }) => {
  if (data === 'port' && port) worker.postMessage('port', [port])
}
