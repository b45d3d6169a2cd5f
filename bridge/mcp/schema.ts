/**
 * Schemas as they are listed. A model's API refuses a whole conversation over one keyword that it
 * does not know, so they say less than the zod schemas, which still judge every call.
 */
import { z } from 'zod'

export type Schema = z.core.JSONSchema.JSONSchema
type Nested = Schema['items']

export const jsonSchemaOf = (schema: z.ZodType, io: 'input' | 'output'): Schema =>
  z.toJSONSchema(schema, { io })

/** Deriving a schema takes longer than most calls do, so it is done once for each tool. */
export function onceEach<Key extends object, Value>(derive: (key: Key) => Value) {
  const derived = new WeakMap<Key, Value>()
  return (key: Key): Value => {
    const value = derived.get(key) ?? derive(key)
    derived.set(key, value)
    return value
  }
}

/** `true`, a tuple and an absent schema all stand for any value here. */
export const nested = (schema: Nested): Schema =>
  typeof schema === 'object' && !Array.isArray(schema) ? schema : {}

/** The forms that a value may take, each of one type. */
export function formsOf({ anyOf, oneOf, ...schema }: Schema): Schema[] {
  const union = anyOf ?? oneOf
  if (union) return union.flatMap(formsOf)
  return [schema.type].flat().map((type) => ({ ...schema, type }))
}

function plainForm(form: Schema, plain: (schema: Schema) => Schema): Schema {
  const { type, properties = {}, required = [] } = form
  const options = form.const === undefined ? form.enum : [form.const]
  const fields = Object.entries(properties).map(([name, each]) => [name, plain(nested(each))])
  return {
    ...(type && { type }),
    ...(type === 'string' && options && { enum: options }),
    ...(type === 'array' && { items: plain(nested(form.items)) }),
    ...(fields.length > 0 && { properties: Object.fromEntries(fields) }),
    ...(required.length > 0 && { required }),
  }
}

/**
 * Gemini takes one type for each value, and no object without properties. So a union is listed as
 * its text, and a map as JSON text: `readArguments` takes the other forms too.
 */
export function plainInput(schema: Schema): Schema {
  const forms = formsOf(schema).filter(({ type }) => type !== 'null')
  const form = plainForm(forms.find(({ type }) => type === 'string') ?? forms[0] ?? {}, plainInput)
  const isMap = form.type === 'object' && schema.properties === undefined && !form.properties
  const description = [schema.description, isMap && 'A JSON object.'].filter(Boolean).join(' ')
  return {
    ...form,
    ...((isMap || !form.type) && { type: 'string' }),
    ...(description && { description }),
  }
}

/** Clients hold results to this, so it keeps every form of a union. */
export function plainOutput(schema: Schema): Schema {
  const forms = formsOf(schema).map((form) => plainForm(form, plainOutput))
  const { description } = schema
  return {
    ...(forms.length === 1 ? forms[0] : { anyOf: forms }),
    ...(description && { description }),
  }
}
