// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @notice A token that can be told to burn a fee, to block holders, and to call back in mid-transfer.
contract AwkwardToken is ERC20("Awkward", "AWK") {
    uint256 public feePercent;
    mapping(address => bool) public blocked;
    uint256 public callsMade;
    uint256 public callsAccepted;

    address private _target;
    bytes private _call;
    bool private _calling;

    function mint(address to, uint256 value) external {
        super._update(address(0), to, value);
    }

    function setFee(uint256 percent) external {
        feePercent = percent;
    }

    function setBlocked(address holder, bool isBlocked) external {
        blocked[holder] = isBlocked;
    }

    function setCallback(address target, bytes calldata data) external {
        (_target, _call) = (target, data);
    }

    function _update(address from, address to, uint256 value) internal override {
        require(!blocked[from] && !blocked[to], "blocked");
        uint256 fee = value * feePercent / 100;
        if (fee > 0) super._update(from, address(0), fee);
        super._update(from, to, value - fee);
        if (_target == address(0) || _calling) return;
        _calling = true;
        (bool accepted,) = _target.call(_call);
        _calling = false;
        callsMade++;
        if (accepted) callsAccepted++;
    }
}
