// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {MockOffchainAggregator} from "@chainlink/local/src/data-feeds/MockOffchainAggregator.sol";

/// Chainlink's mock aggregator, which anyone may set, with the description that a real feed has.
contract SandboxFeed is MockOffchainAggregator {
    string public description;

    constructor(string memory description_, uint8 decimals_, int256 answer) MockOffchainAggregator(decimals_, answer) {
        description = description_;
    }
}
