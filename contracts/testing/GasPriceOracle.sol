// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

/// @notice Stands in for the OP Stack predeploy. It has no storage, so placing its code is enough.
contract GasPriceOracle {
    function getL1Fee(bytes calldata) external pure returns (uint256) {
        return 40_000_000_000_000;
    }
}
