// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

// Stand-ins for x402's two Permit2 proxies, written from the ABI in @x402/evm, which ships no code
// for them. They are for the local chain only, and leave out `settleWithPermit`.

interface IPermit2 {
    struct TokenPermissions {
        address token;
        uint256 amount;
    }

    struct Permit {
        TokenPermissions permitted;
        uint256 nonce;
        uint256 deadline;
    }

    struct Transfer {
        address to;
        uint256 requestedAmount;
    }

    function permitWitnessTransferFrom(
        Permit calldata permit,
        Transfer calldata transfer,
        address owner,
        bytes32 witness,
        string calldata witnessType,
        bytes calldata signature
    ) external;
}

abstract contract X402Proxy {
    IPermit2 public constant PERMIT2 = IPermit2(0x000000000022D473030F116dDEE9F6B43aC78BA3);

    event Settled();

    error PaymentTooEarly();

    /// @dev The end of the signed type, which Permit2 joins to its own beginning.
    function _typeEnding(string memory witnessType) internal pure returns (string memory) {
        return string.concat("Witness witness)TokenPermissions(address token,uint256 amount)", witnessType);
    }
}

contract X402ExactProxy is X402Proxy {
    struct Witness {
        address to;
        uint256 validAfter;
    }

    string private constant WITNESS = "Witness(address to,uint256 validAfter)";

    function settle(IPermit2.Permit calldata permit, address owner, Witness calldata witness, bytes calldata signature)
        external
    {
        require(block.timestamp >= witness.validAfter, PaymentTooEarly());
        bytes32 hash = keccak256(abi.encode(keccak256(bytes(WITNESS)), witness));
        IPermit2.Transfer memory transfer = IPermit2.Transfer(witness.to, permit.permitted.amount);
        PERMIT2.permitWitnessTransferFrom(permit, transfer, owner, hash, _typeEnding(WITNESS), signature);
        emit Settled();
    }
}

contract X402UptoProxy is X402Proxy {
    struct Witness {
        address to;
        address facilitator;
        uint256 validAfter;
    }

    string private constant WITNESS = "Witness(address to,address facilitator,uint256 validAfter)";

    error AmountExceedsPermitted();
    error UnauthorizedFacilitator();

    function settle(
        IPermit2.Permit calldata permit,
        uint256 amount,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) external {
        require(block.timestamp >= witness.validAfter, PaymentTooEarly());
        require(msg.sender == witness.facilitator, UnauthorizedFacilitator());
        require(amount <= permit.permitted.amount, AmountExceedsPermitted());
        bytes32 hash = keccak256(abi.encode(keccak256(bytes(WITNESS)), witness));
        IPermit2.Transfer memory transfer = IPermit2.Transfer(witness.to, amount);
        PERMIT2.permitWitnessTransferFrom(permit, transfer, owner, hash, _typeEnding(WITNESS), signature);
        emit Settled();
    }
}
