/** Replaces members of an object, such as `globalThis`, until `undo`. */
export type Patch = (target: object, members: Record<string, unknown>) => void

export function createPatches() {
  const undoing: (() => unknown)[] = []
  const patch: Patch = (target, members) => {
    for (const [name, value] of Object.entries(members)) {
      const before = Object.getOwnPropertyDescriptor(target, name)
      undoing.unshift(() =>
        before ? Object.defineProperty(target, name, before) : Reflect.deleteProperty(target, name),
      )
      Object.defineProperty(target, name, { value, configurable: true, writable: true })
    }
  }
  function undo(): void {
    for (const step of undoing.splice(0)) step()
  }
  return { patch, undo }
}
