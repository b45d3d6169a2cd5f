export type Settings = {
  /** The network that the screens show, and that a newly connected site starts on. */
  chainId: number
  /** The default for new policies. */
  timeZone: string
  /** Locks the wallet, which stops the agents, this long after the owner last used it. */
  lockAfterMinutes: number | null
}
