/** How a slow step says what it is doing, and how it is told to give up. */
export type Progress = { log?: (message: string) => void; signal?: AbortSignal }
