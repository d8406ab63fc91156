"""Prearranged rounds with rare wins: royals, jackpots, capped payouts and taxable wins; and with typical errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from rounds.game.cards import Cards, cards
from rounds.game.catalog import DEFAULT_GAME, game_named
from rounds.game.definition import TypicalError
from rounds.game.paytables import LOSS
from rounds.game.rules import RuleSet
from rounds.game.wagers import ALL_SIX, JACKPOTS, MAIN
from rounds.simulation.people import Player, allowed_ante, allowed_side_wager, player_id, posted_limits
from rounds.simulation.plan import Plan

ROYAL_STAKE_ANTES = 8  # Sensible play of ace-king suited: the ante, then 1, 3 and 3.
LAST_NIGHT_SECONDS = 8 * 3600
# Each begins with a royal flush. They differ, since a deal that repeats is a lead about the shuffler.
ROYALS = (
    "As Ks Qs Js Ts 2d 7c 4h 9d 3c 8h 6d",
    "Qh Th Kh Ah Jh 8c 3s 9c 5d 2s 6c 4d",
    "Jd Ad Td Qd Kd 6s 2h 8s 4c 9h 3h 7s",
    "Kc Jc Ac Tc Qc 5h 9s 3d 7d 2c 8d 4s",
    "Ts Qs Js As Ks 4c 8h 6h 2c 7h 5c 3d",
)


@dataclass(frozen=True, slots=True)
class StackedRound:
    moment: int  # In seconds since the epoch.
    board: Cards
    hands: tuple[tuple[Player, Cards], ...]
    game: str = DEFAULT_GAME
    dealer_cards: Cards = ()
    error: TypicalError | None = None  # The dealer makes it on every seat.
    all_six_cards: Cards = ()  # By default, any that are left.


def stacked_rounds(
    by_game: Sequence[RuleSet], plan: Plan, start: int, last_day_start: int, end: int
) -> list[StackedRound]:
    """All the rounds that a plan plants, in order of time. `by_game` has the rules of each game dealt."""
    series = few_wins(by_game, start, last_day_start, end) if plan.few_wins else []
    single: list[StackedRound] = []
    for rules in by_game:
        game = game_named(rules.applies_to)
        if plan.big_wins and (game.cards["hole_cards"], game.cards.get("board_cards")) == (2, 3) and not series:
            series = big_wins(rules, start, last_day_start, end)
        elif plan.big_wins:
            single.append(_royal(rules, player_id(920 + len(single))))
        for error in game.typical_errors if plan.typical_errors else ():
            hole, board, dealer = map(cards, error.example)
            player = Player(player_id(920 + len(single)), posted_limits(rules)[0], {})
            single.append(StackedRound(0, board, ((player, hole),), game.name, dealer, error))
    timed = [replace(each, moment=at) for each, at in zip(single, _spread(len(single), start, end), strict=True)]
    stacked = sorted(series + timed, key=lambda each: each.moment)
    # A last gaming day only seconds old must still leave each round a second of its own.
    return [replace(each, moment=min(each.moment, end - len(stacked) + at)) for at, each in enumerate(stacked)]


def big_wins(rules: RuleSet, start: int, last_day_start: int, end: int) -> list[StackedRound]:
    """Big wins on two cards and a board of three, in order. The last gaming day has four, one of them unrated."""
    winner, over_cap = partial(_winner, rules), _ante_over_cap(rules)
    earlier = [
        ("Qs Js Ts", [winner(1, "As Ks")]),
        ("9c 9h 4d", [winner(2, "9s 9d", *JACKPOTS)]),
        ("Th Jh Qh", [winner(3, "Ah Kh", ante_cents=over_cap), winner(4, "9h 8h", ante_cents=over_cap)]),
        ("8d 7d 6d", [winner(5, "Td 9d", *JACKPOTS), winner(6, "Kc Ks", *JACKPOTS)]),
        ("Jc Qc Tc", [winner(7, "Kc Ac", *JACKPOTS), winner(6, "Jd 8s", *JACKPOTS)]),
    ]
    latest = [
        ("Qd Td Jd", [winner(8, "Ad Kd", ALL_SIX)]),
        ("9s 8s 7s", [winner(9, "Js Ts", *JACKPOTS)]),
        ("Kc Jc Tc", [winner(10, "Ac Qc", ante_cents=over_cap), winner(11, "2c 7c")]),
        ("Ts Ks Js", [winner(None, "As Qs")]),
    ]
    moments = [*_spread(len(earlier), start, max(last_day_start, (start + end) // 2))]
    moments += _spread(len(latest), max(last_day_start, moments[-1]), end)
    return [
        StackedRound(min(moment, end - len(moments) + place), cards(board), tuple(hands), rules.applies_to)
        for place, (moment, (board, hands)) in enumerate(zip(moments, earlier + latest, strict=True))
    ]


def few_wins(by_game: Sequence[RuleSet], start: int, last_day_start: int, end: int) -> list[StackedRound]:
    """One win of each kind that the rules allow. Only a cap for each player is hit on the last gaming day.

    The first game has two cards and a board of three, and gives the jackpots, the win for tax review and a capped
    round. Five reportable wins, one of them unrated, are royals in the last game, which should pay little for one.
    """
    rules, cheap = by_game[0], by_game[-1]
    winner = partial(_winner, rules)

    def stud(board: str, *hands: tuple[Player, Cards], all_six: str = "") -> StackedRound:
        return StackedRound(0, cards(board), hands, rules.applies_to, all_six_cards=cards(all_six))

    winners = (*map(player_id, (901, 902, 903)), "", player_id(904))
    royals = [_royal(cheap, player, dealt) for player, dealt in zip(winners, ROYALS, strict=True)]
    earlier, latest = royals[:2], royals[2:]
    if JACKPOTS[0] in rules.paytables:
        earlier.insert(0, stud("Jc Qc Tc", winner(5, "Kc Ac", JACKPOTS[0]), winner(6, "Jd 8s", *JACKPOTS)))
        earlier.insert(2, stud("8d 7d 6d", winner(7, "Td 9d", *JACKPOTS)))
    if ALL_SIX in rules.paytables:
        board, all_six = ("Qd Jd 4c", "Td") if rules.all_six == "board_plus_one" else ("9s 7h 4c", "Qd Jd Td 2s")
        latest.append(stud(board, winner(8, "Ad Kd", ALL_SIX), all_six=all_six))
    today: list[StackedRound] = []
    if rules.cap:
        capped = stud("Th Jh Qh", winner(9, "Ah Kh", ante_cents=_ante_over_cap(rules)), winner(10, "9h 8h"))
        (latest if rules.cap.per == "round" else today).append(capped)
    last_night = max(start, last_day_start - LAST_NIGHT_SECONDS)
    moments = _spread(len(earlier), start, last_night) + _spread(len(latest), last_night, last_day_start)
    moments += _spread(len(today), last_day_start, end)
    return [replace(each, moment=at) for each, at in zip(earlier + latest + today, moments, strict=True)]


def _winner(rules: RuleSet, number: int | None, hole: str, *wagers: str, ante_cents: int = 0) -> tuple[Player, Cards]:
    """A planted player, unrated if `number` is None, with $1 on each of `wagers` and by default the least ante."""
    side = {wager: allowed_side_wager(wager, 1_00, rules) for wager in wagers if wager in rules.paytables}
    return Player(player_id(900 + number) if number else "", ante_cents or posted_limits(rules)[0], side), cards(hole)


def _royal(rules: RuleSet, player: str, dealt: str = ROYALS[0]) -> StackedRound:
    """A royal flush in any game, from the hole cards and then the board or the dealer's, with every bonus placed."""
    game, deck = game_named(rules.applies_to), iter(cards(dealt))
    hole, board, dealer = (
        tuple(islice(deck, game.cards.get(column, 0))) for column in ("hole_cards", "board_cards", "dealer_cards")
    )
    side = {wager: allowed_side_wager(wager, 5_00, rules) for wager in game.bonuses if wager in rules.paytables}
    winner = Player(player, posted_limits(rules)[0], side)
    return StackedRound(0, board, ((winner, hole),), game.name, dealer)


def _spread(count: int, start: int, end: int) -> list[int]:
    """`count` evenly spaced times between `start` and `end`, offset so that they miss the starts of gaming days."""
    return [start + (end - start) * (3 * place + 2) // (3 * count + 2) for place in range(count)]


def _ante_over_cap(rules: RuleSet) -> int:
    """The least multiple of the table minimum at which a royal wins more than the cap."""
    minimum = posted_limits(rules)[0]
    win_cents = minimum * ROYAL_STAKE_ANTES * rules.paytables[MAIN].odds.get("royal_flush", LOSS).ratio
    if not rules.cap or win_cents <= 0:
        return minimum
    return allowed_ante(minimum * (rules.cap.at(minimum) // win_cents + 1), rules)
