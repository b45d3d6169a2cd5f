/** The contracts' interfaces, spelt out so that viem can type their calls. */
import { erc20Abi, erc721Abi, parseAbi } from 'viem'

const authorization =
  'address from, address to, uint256 value, uint256 validAfter, uint256 validBefore, bytes32 nonce'
const permit = 'address owner, address spender, uint256 value, uint256 deadline'
const vrs = 'uint8 v, bytes32 r, bytes32 s'

const permitTokenAbi = [
  ...erc20Abi,
  ...parseAbi([
    'function mint(address to, uint256 value)',
    'function nonces(address owner) view returns (uint256)',
    'function DOMAIN_SEPARATOR() view returns (bytes32)',
  ]),
] as const

export const tokenAbi = [
  ...permitTokenAbi,
  ...parseAbi([
    'function version() view returns (string)',
    'function increaseAllowance(address spender, uint256 increment) returns (bool)',
    'function decreaseAllowance(address spender, uint256 decrement) returns (bool)',
    `function permit(${permit}, ${vrs})`,
    `function permit(${permit}, bytes signature)`,
    `function transferWithAuthorization(${authorization}, ${vrs})`,
    `function transferWithAuthorization(${authorization}, bytes signature)`,
    `function receiveWithAuthorization(${authorization}, ${vrs})`,
    `function receiveWithAuthorization(${authorization}, bytes signature)`,
    `function cancelAuthorization(address authorizer, bytes32 nonce, ${vrs})`,
    'function cancelAuthorization(address authorizer, bytes32 nonce, bytes signature)',
    'function authorizationState(address authorizer, bytes32 nonce) view returns (bool)',
    'event AuthorizationUsed(address indexed authorizer, bytes32 indexed nonce)',
    'event AuthorizationCanceled(address indexed authorizer, bytes32 indexed nonce)',
  ]),
] as const

export const daiAbi = [
  ...permitTokenAbi,
  ...parseAbi([
    `function permit(address holder, address spender, uint256 nonce, uint256 expiry, bool allowed, ${vrs})`,
  ]),
] as const

export const collectibleAbi = [
  ...erc721Abi,
  ...parseAbi(['function mint(address to, uint256 tokenId)']),
] as const

export const shopAbi = parseAbi([
  'function buy(uint256 item) payable',
  'function pull(address token, address from, uint256 amount)',
  'event Bought(address indexed buyer, uint256 indexed item, uint256 paid)',
])
