// Apart from the rig, so that browser tests can use these too.

/** `from` and `to` are pages here, and below. */
export async function offer(from, to, fields = {}) {
  const introduction = await to.request('aesp_introduce')
  return from.request('aesp_offer', { to: introduction, item: 'Beans', price: '24', ...fields })
}

/** A transport: empties one side's outbox into the other, and gives the deal as that now has it. */
export async function carry(from, to, dealId) {
  const { outbox } = await from.request('aesp_getDeal', { dealId })
  for (const parcel of outbox) {
    await to.request('aesp_receive', parcel)
    await from.request('aesp_acknowledge', { dealId, messageIds: [parcel.envelope.messageId] })
  }
  return to.request('aesp_getDeal', { dealId })
}

/** An offer that both sides hold as accepted. Gives the deal's id. */
export async function agree(from, to, fields) {
  const { dealId } = await offer(from, to, fields)
  await carry(from, to, dealId)
  await to.request('aesp_accept', { dealId })
  await carry(to, from, dealId)
  return dealId
}
