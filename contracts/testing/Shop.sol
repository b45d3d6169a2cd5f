// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";

/// @notice A contract that the wallet has no decoder for, which takes coin and draws on allowances.
contract Shop {
    event Bought(address indexed buyer, uint256 indexed item, uint256 paid);

    function buy(uint256 item) external payable {
        emit Bought(msg.sender, item, msg.value);
    }

    function pull(address token, address from, uint256 amount) external {
        SafeERC20.safeTransferFrom(IERC20(token), from, address(this), amount);
    }
}
