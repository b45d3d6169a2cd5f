import { median } from './summary'

/** Each task gives its milliseconds. Each round runs them all, and begins with the next one. */
export async function mediansInTurns(
  tasks: (() => Promise<number>)[],
  { rounds, warmUp }: { rounds: number; warmUp: number },
): Promise<number[]> {
  const turns = tasks.map((take) => ({ take, times: [] as number[] }))
  for (let round = 0; round < warmUp + rounds; round++) {
    const first = round % turns.length
    for (const { take, times } of [...turns.slice(first), ...turns.slice(0, first)]) {
      const ms = await take()
      if (round >= warmUp) times.push(ms)
    }
  }
  return turns.map(({ times }) => median(times))
}
