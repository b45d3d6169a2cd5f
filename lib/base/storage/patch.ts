/**
 * `[value]` replaces a value. A record patches an object's named fields, or an array's items.
 * JSON has no `undefined`, so `[]` stands for that, and a patch may name a field that JSON left out.
 */
export type Patch = [unknown?] | { [field: string]: Patch }

type Fields = Record<string, unknown>

function hasFields(value: unknown): value is Fields {
  return Array.isArray(value) || Object.getPrototypeOf(value ?? 0) === Object.prototype
}

/** What turns `before` into `after`. Undefined if they are the same. */
export function patchBetween(before: unknown, after: unknown): Patch | undefined {
  if (Object.is(before, after)) return undefined
  if (after === undefined) return []
  if (!hasFields(before) || !hasFields(after)) return [after]
  const [known, fields] = [Object.keys(before), Object.keys(after)]
  const isAlike =
    Array.isArray(before) === Array.isArray(after) &&
    known.length === fields.length &&
    known.every((field, index) => field === fields[index])
  if (!isAlike) return [after]
  const changes: [string, Patch][] = []
  for (const field of fields) {
    const patch = patchBetween(before[field], after[field])
    if (patch) changes.push([field, patch])
  }
  return changes.length > 0 ? Object.fromEntries(changes) : undefined
}

/** It leaves `before` as it is. */
export function patched(before: unknown, patch: Patch | undefined): unknown {
  if (!patch) return before
  if (Array.isArray(patch)) return patch[0]
  const field = (value: unknown, name: string | number) =>
    Object.hasOwn(patch, name) ? patched(value, patch[name]) : value
  if (Array.isArray(before)) return before.map(field)
  const fields = new Map(Object.entries(before as Fields))
  for (const name of Object.keys(patch)) fields.set(name, field(fields.get(name), name))
  return Object.fromEntries(fields)
}
