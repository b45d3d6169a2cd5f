/** How a tool's answer, or its refusal, reaches the client. */

import type {
  CallToolResult,
  ContentBlock,
  Tool as Listing,
} from '@modelcontextprotocol/sdk/types.js'
import { problemSchema } from './problem'
import { jsonSchemaOf, onceEach, plainInput, plainOutput } from './schema'
import type { Tool } from './tool'

/** Many clients show a model only the text, so it holds all that a model needs. A refusal is whole. */
export function resultOf(
  tool: Tool,
  answer: Record<string, unknown>,
  attached: ContentBlock[] = [],
): CallToolResult {
  const isError = answer.error !== undefined
  const told = tool.brief && !isError ? tool.brief(answer) : answer
  return {
    content: [{ type: 'text', text: JSON.stringify(told) }, ...attached],
    ...(!tool.isUnstructured && { structuredContent: JSON.parse(JSON.stringify(answer)) }),
    isError,
  }
}

export const argumentsSchemaOf = onceEach(({ input }: Tool) => jsonSchemaOf(input, 'input'))

export const answerSchemaOf = onceEach(({ output }: Tool) =>
  output.partial().extend({ error: problemSchema.optional() }),
)

export const listingOf = onceEach((tool: Tool): Listing => {
  const { name, title, description, annotations, output } = tool
  const listing = {
    name,
    title,
    description,
    annotations: { title, ...annotations },
    inputSchema: plainInput(argumentsSchemaOf(tool)) as Listing['inputSchema'],
  }
  if (tool.isUnstructured) return listing
  const { required = [] } = jsonSchemaOf(output, 'output')
  return {
    ...listing,
    // Clients hold refusals to this schema too, so it takes the tool's answer or an error.
    outputSchema: {
      ...(plainOutput(jsonSchemaOf(answerSchemaOf(tool), 'output')) as Listing['inputSchema']),
      anyOf: [{ required }, { required: ['error'] }],
    },
  }
})
