/** Typed data as sites send it. */
import { PERMIT2 } from '@/lib/intent/evm/context'

export const struct = (text) =>
  text.split(', ').map((field) => {
    const [type, name] = field.split(' ')
    return { name, type }
  })

const tokenDomain = (verifyingContract, name = 'USD Coin', version = '2') => ({
  name,
  version,
  chainId: 31337,
  verifyingContract,
})
const permit2Domain = { name: 'Permit2', chainId: 31337, verifyingContract: PERMIT2 }

export const authorization = (token, message) => ({
  domain: tokenDomain(token),
  primaryType: 'TransferWithAuthorization',
  types: {
    TransferWithAuthorization: struct(
      'address from, address to, uint256 value, uint256 validAfter, uint256 validBefore, bytes32 nonce',
    ),
  },
  message: { validAfter: 0, ...message },
})

export const permit = (token, message) => ({
  domain: tokenDomain(token),
  primaryType: 'Permit',
  types: {
    Permit: struct(
      'address owner, address spender, uint256 value, uint256 nonce, uint256 deadline',
    ),
  },
  message,
})

export const daiPermit = (token, message) => ({
  domain: tokenDomain(token, 'Dai Stablecoin', '1'),
  primaryType: 'Permit',
  types: {
    Permit: struct('address holder, address spender, uint256 nonce, uint256 expiry, bool allowed'),
  },
  message,
})

export const permit2Allowance = (message) => {
  const [primaryType, list] = Array.isArray(message.details)
    ? ['PermitBatch', '[]']
    : ['PermitSingle', '']
  return {
    domain: permit2Domain,
    primaryType,
    types: {
      [primaryType]: struct(`PermitDetails${list} details, address spender, uint256 sigDeadline`),
      PermitDetails: struct('address token, uint160 amount, uint48 expiration, uint48 nonce'),
    },
    message,
  }
}

export const permit2Transfer = (message) => ({
  domain: permit2Domain,
  primaryType: 'PermitTransferFrom',
  types: {
    PermitTransferFrom: struct(
      'TokenPermissions permitted, address spender, uint256 nonce, uint256 deadline',
    ),
    TokenPermissions: struct('address token, uint256 amount'),
  },
  message,
})
