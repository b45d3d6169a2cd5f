/** Which of its addresses an agent uses: its account, one standing address, or a new one each time. */
export const levels = ['transparent', 'basic', 'isolated'] as const

export type Level = (typeof levels)[number]

export type Privacy = { paying: Level; receiving: Level }

const transparent: Privacy = { paying: 'transparent', receiving: 'transparent' }

/** The owner's own account, which is no agent, is always transparent. */
export function privacyOf(agent: { privacy?: Privacy | undefined } | undefined): Privacy {
  return agent?.privacy ?? transparent
}
