import { once } from 'node:events'
import { createServer, type Server } from 'node:net'

/** Listens on loopback: on `preferred` if that is free, else on any port. Returns the port. */
export async function listen(server: Server, preferred = 0): Promise<number> {
  try {
    await once(server.listen(preferred, '127.0.0.1'), 'listening')
  } catch (error) {
    if (preferred === 0) throw error
    return listen(server)
  }
  const address = server.address()
  if (typeof address !== 'object' || !address) throw new Error('The server has no port.')
  return address.port
}

/** For a program that binds by itself: `preferred` if that is free, else 0, which means any. */
export async function portIfFree(preferred = 0): Promise<number> {
  if (preferred === 0) return 0
  const probe = createServer()
  const port = await listen(probe, preferred)
  await once(probe.close(), 'close')
  return port === preferred ? port : 0
}
