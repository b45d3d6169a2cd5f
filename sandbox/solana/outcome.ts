/** litesvm's results, in the shape that a node reports them. */
import { getBase58Decoder } from '@solana/kit'
import { FailedTransactionMetadata, type TransactionMetadata } from 'litesvm'

export type Outcome = ReturnType<typeof outcomeOf>

const base58 = getBase58Decoder()

export function outcomeOf(result: TransactionMetadata | FailedTransactionMetadata) {
  const hasFailed = result instanceof FailedTransactionMetadata
  const meta = hasFailed ? result.meta() : result
  const returned = meta.returnData()
  const innerInstructions = meta.innerInstructions().map((group, index) => ({
    index,
    instructions: group.map((inner) => ({
      programIdIndex: inner.instruction().programIdIndex(),
      accounts: [...inner.instruction().accounts()],
      data: base58.decode(inner.instruction().data()),
      stackHeight: inner.stackHeight(),
    })),
  }))
  return {
    err: hasFailed ? errorOf(result) : null,
    logs: meta.logs(),
    unitsConsumed: Number(meta.computeUnitsConsumed()),
    innerInstructions: innerInstructions.filter(({ instructions }) => instructions.length > 0),
    returnData:
      returned.data().length === 0
        ? null
        : {
            programId: base58.decode(returned.programId()),
            data: [Buffer.from(returned.data()).toString('base64'), 'base64'],
          },
  }
}

/** The binding gives most errors as bare numbers. Their names are only in Rust's debug text. */
function errorOf(failure: FailedTransactionMetadata): string | object {
  const [, name = 'SanitizeFailure', index, cause, code] =
    /err: (\w+)(?:\D{1,20}?(\d+)(?:, (\w+)(?:\((\d+))?)?)?/.exec(failure.toString()) ?? []
  if (name === 'InstructionError')
    return { [name]: [Number(index), cause === 'Custom' ? { Custom: Number(code) } : cause] }
  if (name === 'DuplicateInstruction') return { [name]: Number(index) }
  if (name === 'InsufficientFundsForRent') return { [name]: { account_index: Number(index) } }
  return name
}
