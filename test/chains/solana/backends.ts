/** Backends as they stand behind a load balancer. Each is a fault for `node.faults.any`. */

/** Answers as a backend that has only the slots which `has` accepts. */
async function seeing(has, { method }, forward) {
  const { result, error } = await forward()
  if (error) return { error }
  const ifSeen = (each) => (each && has(each.slot) ? each : null)
  if (method === 'getTransaction') return { result: ifSeen(result) }
  if (method === 'getSignaturesForAddress') return { result: result.filter(ifSeen) }
  if (method !== 'getSignatureStatuses') return { result }
  return { result: { ...result, value: result.value.map(ifSeen) } }
}

export const slotOf = (net) => Number(net.svm.getClock().slot)

/** Started from a snapshot at slot `first`. It says so only if it is asked. */
export const startedAt = (first) => (call, forward) =>
  call.method === 'getFirstAvailableBlock'
    ? { result: first }
    : seeing((slot) => slot >= first, call, forward)

/** Sends each HTTP request, with all of its calls, to the backend that `pick` gives. Undefined is a whole one. */
export function balance({ node }, pick) {
  let [request, backend] = []
  node.faults.any = (call, forward) => {
    if (request !== node.requests) [request, backend] = [node.requests, pick(call)]
    return backend?.(call, forward)
  }
}
