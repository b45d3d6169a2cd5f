// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

/// @notice An ERC-721 that anyone can mint.
contract Collectible is ERC721("Collectible", "ITEM") {
    function mint(address to, uint256 tokenId) external {
        _mint(to, tokenId);
    }
}
