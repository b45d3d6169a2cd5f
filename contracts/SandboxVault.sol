// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {ERC20, IERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC4626} from "@openzeppelin/contracts/token/ERC20/extensions/ERC4626.sol";

/// @notice A plain ERC-4626 vault for play money. It earns only what somebody sends to it.
contract SandboxVault is ERC4626 {
    constructor(IERC20 asset_) ERC20("Sandbox Vault", "vUSDC") ERC4626(asset_) {}
}
