import { z } from 'zod'
import { secret } from './fields'

/**
 * Shows that the owner is there. A command that needs one fails with CONFIRMATION_REQUIRED and
 * changes nothing; the screen then asks, and sends the command again with the proof.
 */
export const proofSchema = z.strictObject({ password: secret })
export type Proof = z.input<typeof proofSchema>

/**
 * The `details.tier` of CONFIRMATION_REQUIRED. `review` is due after 15 idle minutes. `biometric`
 * is due for every critical change; with no passkey enrolled, the password stands in.
 */
export type Tier = 'review' | 'biometric'
