import { expect, test } from 'vitest'
import { parseTypedData } from '@/lib/chains/evm/decode/typed-data'

const note = (fields, domain = { name: 'Notes' }) => ({
  types: { Note: fields },
  primaryType: 'Note',
  domain,
  message: { text: '1' },
})
const text = { name: 'text', type: 'string' }

test('each request is read by its own types, whatever came before it', () => {
  expect(parseTypedData(note([text]), 1).message).toEqual({ text: '1' })
  expect(parseTypedData(note([{ ...text, type: 'uint8' }]), 1).message).toEqual({ text: 1n })
  for (let attempt = 0; attempt < 2; attempt++)
    expect(() => parseTypedData(note([text, text]), 1)).toThrow('declares a field twice')
})

test('an undeclared domain type follows each request’s own domain', () => {
  expect(parseTypedData(note([text]), 1).domain).toEqual({ name: 'Notes' })
  const onChain = note([text], { name: 'Notes', chainId: 1 })
  expect(parseTypedData(onChain, 1).domain).toEqual({ name: 'Notes', chainId: 1n })
})

test('missing or malformed types are named', () => {
  expect(() => parseTypedData({ ...note([text]), types: undefined }, 1)).toThrow(
    'typedData.types: must map type names',
  )
  expect(() => parseTypedData(note([{ ...text, type: '(' }]), 1)).toThrow(
    'typedData.types.Note[0].type: must be a type',
  )
})
