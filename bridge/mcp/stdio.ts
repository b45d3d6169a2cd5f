import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'

/** Resolves once the client has gone. The SDK's transport does not watch for that itself. */
export async function serveStdio(server: McpServer): Promise<void> {
  const gone = new Promise<void>((resolve) => {
    process.stdin.on('end', resolve).on('close', resolve)
    process.stdout.on('error', () => resolve())
    server.server.onclose = resolve
  })
  await server.connect(new StdioServerTransport())
  await gone
}
