// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";

/// @notice Holds the price of a commitment that buyer and seller both signed, and pays it only to
/// them. It has no owner and cannot be changed. It has not been audited.
contract Escrow is ReentrancyGuardTransient {
    struct Commitment {
        address buyerAgent;
        address sellerAgent;
        string item;
        uint256 price;
        address currency;
        uint256 deliveryDeadline;
        address arbitrator;
        bool escrowRequired;
        uint256 nonce;
    }

    enum State {
        None,
        Escrowed,
        Delivered,
        Disputed,
        Completed,
        Refunded,
        Resolved,
        Cancelled
    }

    struct Deal {
        State state;
        bool delivered;
        address buyer;
        address seller;
        address arbitrator;
        address currency;
        // What arrived, which is less than the price if the token takes a fee.
        uint256 amount;
        uint256 deliveryDeadline;
        // The last second of the present state's time. After it anyone can end the deal.
        uint256 due;
        bytes32 deliveryHash;
    }

    /// @notice How long the buyer has to dispute a delivery.
    uint256 public constant REVIEW_PERIOD = 7 days;
    /// @notice How long a dispute waits for a ruling, or for one side to give way.
    uint256 public constant DISPUTE_PERIOD = 30 days;

    address private constant COIN = address(0);
    /// @dev Ample for a token's transfer, and keeps a recipient from burning the whole transaction's gas.
    uint256 private constant PAYOUT_GAS = 300_000;
    bytes32 private constant DOMAIN_TYPEHASH = keccak256("EIP712Domain(string name,string version,uint256 chainId)");
    bytes32 private constant COMMITMENT_TYPEHASH = keccak256(
        "Commitment(address buyerAgent,address sellerAgent,string item,uint256 price,address currency,"
        "uint256 deliveryDeadline,address arbitrator,bool escrowRequired,uint256 nonce)"
    );

    mapping(bytes32 digest => Deal) private _deals;
    /// @notice A party's share of an ended deal that could not be sent to it.
    mapping(bytes32 digest => mapping(address party => uint256)) public owed;

    event Funded(bytes32 indexed digest, address indexed buyer, address indexed seller, uint256 amount);
    event Cancelled(bytes32 indexed digest);
    event Delivered(bytes32 indexed digest, bytes32 deliveryHash);
    event Disputed(bytes32 indexed digest, address indexed by, bytes32 evidenceHash);
    event Settled(bytes32 indexed digest, State state, uint256 toBuyer, uint256 toSeller);
    event PayoutHeld(bytes32 indexed digest, address indexed party, uint256 amount);
    event Withdrawn(bytes32 indexed digest, address indexed party, address indexed to, uint256 amount);

    error NotAllowed();
    error WrongState(State state);
    error BadSignature(address signer);
    error WrongValue(uint256 expected);
    error TooEarly(uint256 due);
    error TooLate(uint256 due);
    error ExceedsAmount(uint256 amount);
    error NothingOwed();

    /// @notice The buyer pays the price in, or straight to the seller if no escrow is required.
    /// @dev The signed domain names no contract. Only the buyer may send this, so that nobody else
    /// can choose where, or how often, its signature is used.
    function fund(Commitment calldata commitment, bytes calldata buyerSignature, bytes calldata sellerSignature)
        external
        payable
        nonReentrant
    {
        (bytes32 digest, Deal storage deal) = _unseen(commitment);
        require(block.timestamp <= commitment.deliveryDeadline, TooLate(commitment.deliveryDeadline));
        _verify(digest, commitment.buyerAgent, buyerSignature);
        _verify(digest, commitment.sellerAgent, sellerSignature);

        deal.state = commitment.escrowRequired ? State.Escrowed : State.Completed;
        deal.buyer = commitment.buyerAgent;
        deal.seller = commitment.sellerAgent;
        deal.arbitrator = commitment.arbitrator;
        deal.currency = commitment.currency;
        deal.deliveryDeadline = commitment.deliveryDeadline;
        deal.due = commitment.deliveryDeadline;
        deal.amount = _collect(deal.currency, commitment.price, commitment.escrowRequired ? address(this) : deal.seller);
        emit Funded(digest, deal.buyer, deal.seller, deal.amount);
        if (!commitment.escrowRequired) emit Settled(digest, State.Completed, 0, deal.amount);
    }

    /// @notice The buyer makes sure that a commitment is never funded here.
    function cancel(Commitment calldata commitment) external nonReentrant {
        (bytes32 digest, Deal storage deal) = _unseen(commitment);
        deal.state = State.Cancelled;
        emit Cancelled(digest);
    }

    /// @notice The seller records its delivery, once, by the deadline.
    /// @dev Also during a dispute, or a buyer could dispute while the goods travel and win by the time-out.
    function deliver(bytes32 digest, bytes32 deliveryHash) external nonReentrant {
        Deal storage deal = _open(digest);
        require(msg.sender == deal.seller, NotAllowed());
        require(!deal.delivered, WrongState(deal.state));
        require(block.timestamp <= deal.deliveryDeadline, TooLate(deal.deliveryDeadline));
        require(block.timestamp <= deal.due, TooLate(deal.due));
        deal.delivered = true;
        deal.deliveryHash = deliveryHash;
        if (deal.state == State.Escrowed) {
            deal.state = State.Delivered;
            deal.due = block.timestamp + REVIEW_PERIOD;
        }
        emit Delivered(digest, deliveryHash);
    }

    /// @notice Pays the seller. The buyer can at any time, and anyone once a delivery has gone undisputed.
    function release(bytes32 digest) external nonReentrant {
        Deal storage deal = _open(digest);
        if (msg.sender != deal.buyer) _requireLapsed(deal, State.Delivered);
        _settle(digest, deal, State.Completed, deal.amount);
    }

    /// @notice Repays the buyer. The seller can at any time, and anyone once the deadline is missed.
    function refund(bytes32 digest) external nonReentrant {
        Deal storage deal = _open(digest);
        if (msg.sender != deal.seller) _requireLapsed(deal, State.Escrowed);
        _settle(digest, deal, State.Refunded, 0);
    }

    /// @notice Either side stops the clock that would have ended the deal.
    function dispute(bytes32 digest, bytes32 evidenceHash) external nonReentrant {
        Deal storage deal = _open(digest);
        require(msg.sender == deal.buyer || msg.sender == deal.seller, NotAllowed());
        require(deal.state != State.Disputed, WrongState(deal.state));
        require(block.timestamp <= deal.due, TooLate(deal.due));
        deal.state = State.Disputed;
        deal.due = block.timestamp + DISPUTE_PERIOD;
        emit Disputed(digest, msg.sender, evidenceHash);
    }

    /// @notice The arbitrator gives `toSeller` to the seller and the rest to the buyer.
    function rule(bytes32 digest, uint256 toSeller) external nonReentrant {
        Deal storage deal = _deals[digest];
        require(deal.state == State.Disputed, WrongState(deal.state));
        require(msg.sender == deal.arbitrator, NotAllowed());
        require(block.timestamp <= deal.due, TooLate(deal.due));
        require(toSeller <= deal.amount, ExceedsAmount(deal.amount));
        _settle(digest, deal, State.Resolved, toSeller);
    }

    /// @notice Ends a dispute that nobody ruled on. With no delivery the buyer gets everything.
    /// With one the contract cannot tell who is right, and each side gets half.
    function timeOut(bytes32 digest) external nonReentrant {
        Deal storage deal = _deals[digest];
        _requireLapsed(deal, State.Disputed);
        _settle(digest, deal, State.Resolved, deal.delivered ? deal.amount / 2 : 0);
    }

    /// @notice Anyone can send a party what it is owed, with as much gas as that takes.
    function withdraw(bytes32 digest, address party) external nonReentrant {
        _withdraw(digest, party, party);
    }

    /// @notice A party that cannot be paid, such as one on a token's blocklist, gives its share to the other.
    function waive(bytes32 digest) external nonReentrant {
        Deal storage deal = _deals[digest];
        _withdraw(digest, msg.sender, msg.sender == deal.buyer ? deal.seller : deal.buyer);
    }

    /// @dev External only so that `_payOrHold` can limit its gas and undo it whole.
    function payOut(address currency, address to, uint256 amount) external {
        require(msg.sender == address(this), NotAllowed());
        _send(currency, to, amount);
    }

    function stateOf(bytes32 digest) external view returns (State) {
        return _deals[digest].state;
    }

    function dealOf(bytes32 digest) external view returns (Deal memory) {
        return _deals[digest];
    }

    /// @notice The EIP-712 digest that both sides sign.
    function digestOf(Commitment calldata commitment) public view returns (bytes32) {
        bytes32 domain =
            keccak256(abi.encode(DOMAIN_TYPEHASH, keccak256("YalletAgentCommitment"), keccak256("1"), block.chainid));
        bytes32 item = keccak256(bytes(commitment.item));
        // In two halves, since ten values at once are too deep for the stack.
        bytes memory encoded = bytes.concat(
            abi.encode(COMMITMENT_TYPEHASH, commitment.buyerAgent, commitment.sellerAgent, item, commitment.price),
            abi.encode(
                commitment.currency,
                commitment.deliveryDeadline,
                commitment.arbitrator,
                commitment.escrowRequired,
                commitment.nonce
            )
        );
        return MessageHashUtils.toTypedDataHash(domain, keccak256(encoded));
    }

    function _unseen(Commitment calldata commitment) private view returns (bytes32 digest, Deal storage deal) {
        require(msg.sender == commitment.buyerAgent, NotAllowed());
        digest = digestOf(commitment);
        deal = _deals[digest];
        require(deal.state == State.None, WrongState(deal.state));
    }

    function _open(bytes32 digest) private view returns (Deal storage deal) {
        deal = _deals[digest];
        State state = deal.state;
        require(state == State.Escrowed || state == State.Delivered || state == State.Disputed, WrongState(state));
    }

    function _requireLapsed(Deal storage deal, State state) private view {
        require(deal.state == state, WrongState(deal.state));
        require(block.timestamp > deal.due, TooEarly(deal.due));
    }

    function _verify(bytes32 digest, address signer, bytes calldata signature) private pure {
        (address recovered, ECDSA.RecoverError problem,) = ECDSA.tryRecoverCalldata(digest, signature);
        require(problem == ECDSA.RecoverError.NoError && recovered == signer, BadSignature(signer));
    }

    function _collect(address currency, uint256 price, address to) private returns (uint256 arrived) {
        uint256 value = currency == COIN ? price : 0;
        require(msg.value == value, WrongValue(value));
        if (currency == COIN) {
            if (to != address(this)) _send(COIN, to, price);
            return price;
        }
        uint256 before = IERC20(currency).balanceOf(to);
        SafeERC20.safeTransferFrom(IERC20(currency), msg.sender, to, price);
        return IERC20(currency).balanceOf(to) - before;
    }

    function _settle(bytes32 digest, Deal storage deal, State state, uint256 toSeller) private {
        uint256 toBuyer = deal.amount - toSeller;
        deal.state = state;
        emit Settled(digest, state, toBuyer, toSeller);
        _payOrHold(digest, deal.currency, deal.buyer, toBuyer);
        _payOrHold(digest, deal.currency, deal.seller, toSeller);
    }

    /// @dev A party that cannot be paid must not keep the deal open, or the other from its share.
    /// Sending too little gas cannot force a hold: the 1/64 that is left would not pay for the write.
    function _payOrHold(bytes32 digest, address currency, address party, uint256 amount) private {
        if (amount == 0) return;
        try this.payOut{gas: PAYOUT_GAS}(currency, party, amount) {}
        catch {
            owed[digest][party] += amount;
            emit PayoutHeld(digest, party, amount);
        }
    }

    function _withdraw(bytes32 digest, address party, address to) private {
        uint256 amount = owed[digest][party];
        require(amount > 0, NothingOwed());
        delete owed[digest][party];
        emit Withdrawn(digest, party, to, amount);
        _send(_deals[digest].currency, to, amount);
    }

    function _send(address currency, address to, uint256 amount) private {
        if (currency == COIN) Address.sendValue(payable(to), amount);
        else SafeERC20.safeTransfer(IERC20(currency), to, amount);
    }
}
