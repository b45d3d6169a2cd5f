// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";

/// @notice Lets a payee draw a payer's tokens, up to an amount in all or in each period. It holds
/// no funds, has no owner and cannot be changed. It has not been audited.
contract Allowances is ReentrancyGuardTransient {
    enum State {
        None,
        Active,
        Cancelled,
        // These two are never stored: they follow from the clock and from what was drawn.
        Expired,
        Spent
    }

    struct Allowance {
        State state;
        address payee;
        address token;
        uint256 amount;
        uint64 start;
        // In seconds, counted from `start`. Zero makes a one-time allowance.
        uint64 period;
        // The first second at which nothing can be drawn. Zero is never.
        uint64 end;
        // The period that `drawnInPeriod` belongs to, from 0.
        uint64 periodIndex;
        uint256 drawnInPeriod;
        uint256 drawnTotal;
    }

    /// @dev Each payer has ids of its own, so nobody can take one first.
    mapping(address payer => mapping(bytes32 id => Allowance)) private _allowances;

    event Created(
        address indexed payer,
        bytes32 indexed id,
        address indexed payee,
        address token,
        uint256 amount,
        uint64 period,
        uint64 end
    );
    event Drawn(address indexed payer, bytes32 indexed id, address indexed payee, uint256 amount);
    event Cancelled(address indexed payer, bytes32 indexed id);

    error NotAllowed();
    error WrongState(State state);
    error NoPayee();
    error NotAToken();
    error ZeroAmount();
    error EndInThePast();
    error ExceedsAvailable(uint256 available);

    /// @notice The payer chooses `id`, which can be used once. It must also approve this contract.
    function create(bytes32 id, address payee, address token, uint256 amount, uint64 period, uint64 end) external {
        Allowance storage allowance = _allowances[msg.sender][id];
        require(allowance.state == State.None, WrongState(allowanceOf(msg.sender, id).state));
        require(payee != address(0), NoPayee());
        require(token.code.length > 0, NotAToken());
        require(amount > 0, ZeroAmount());
        require(end == 0 || end > block.timestamp, EndInThePast());
        allowance.state = State.Active;
        allowance.payee = payee;
        allowance.token = token;
        allowance.amount = amount;
        allowance.start = uint64(block.timestamp);
        allowance.period = period;
        allowance.end = end;
        emit Created(msg.sender, id, payee, token, amount, period, end);
    }

    /// @notice The payee draws to itself. What counts is what leaves the payer, a token's fee included.
    function draw(address payer, bytes32 id, uint256 amount) external nonReentrant {
        Allowance memory current = allowanceOf(payer, id);
        require(current.state == State.Active, WrongState(current.state));
        require(msg.sender == current.payee, NotAllowed());
        require(amount > 0, ZeroAmount());
        uint256 left = current.amount - current.drawnInPeriod;
        require(amount <= left, ExceedsAvailable(left));

        Allowance storage allowance = _allowances[payer][id];
        allowance.periodIndex = current.periodIndex;
        allowance.drawnInPeriod = current.drawnInPeriod + amount;
        allowance.drawnTotal += amount;
        emit Drawn(payer, id, msg.sender, amount);
        SafeERC20.safeTransferFrom(IERC20(current.token), payer, msg.sender, amount);
    }

    /// @notice Ends one of the sender's allowances for good. An id that is not used yet never can be.
    function cancel(bytes32 id) external {
        Allowance storage allowance = _allowances[msg.sender][id];
        require(allowance.state != State.Cancelled, WrongState(State.Cancelled));
        allowance.state = State.Cancelled;
        emit Cancelled(msg.sender, id);
    }

    /// @notice As it stands in this block: `drawnInPeriod` is of the present period.
    function allowanceOf(address payer, bytes32 id) public view returns (Allowance memory allowance) {
        allowance = _allowances[payer][id];
        if (allowance.period > 0) {
            uint64 index = (uint64(block.timestamp) - allowance.start) / allowance.period;
            if (index != allowance.periodIndex) (allowance.periodIndex, allowance.drawnInPeriod) = (index, 0);
        }
        if (allowance.state != State.Active) return allowance;
        if (allowance.period == 0 && allowance.drawnTotal == allowance.amount) allowance.state = State.Spent;
        else if (allowance.end != 0 && block.timestamp >= allowance.end) allowance.state = State.Expired;
    }

    /// @notice What the payee may draw now, if the payer's balance and approval reach that far.
    function available(address payer, bytes32 id) external view returns (uint256) {
        Allowance memory allowance = allowanceOf(payer, id);
        return allowance.state == State.Active ? allowance.amount - allowance.drawnInPeriod : 0;
    }
}
