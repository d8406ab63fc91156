"""The simulated staff and players. Every ID begins with SIM, so that none is taken for a person's."""

from dataclasses import dataclass
from random import Random

from rounds.game.catalog import game_named
from rounds.game.rules import RuleSet
from rounds.game.wagers import JACKPOTS, TOKE
from rounds.simulation.meters import jackpot_wager_cents
from rounds.simulation.plan import LOW_STAKES, Stakes

SHIFTS = 3
REGULARS_PER_TABLE = 15
SUPERVISORS = ("SIM-FLOOR-1", "SIM-FLOOR-2", "SIM-FLOOR-3")  # By shift.
OBSERVERS = ("SIM-SURV-1", "SIM-SURV-2", "SIM-SURV-3")
SHIFT_MANAGER = "SIM-MANAGER"


def dealer_id(number: int) -> str:
    return f"SIM-D{number:02d}"


def player_id(number: int) -> str:
    return f"SIM-P{number:03d}"


# Who shows each pattern, where the plan plants them.
CARELESS_DEALER = dealer_id(2)  # Often takes or pays a pair that pushes.
WRONG_PAYTABLE_DEALER = dealer_id(3)  # Pays two pair from another pay table.
GENEROUS_DEALER = dealer_id(4)  # Overpays FAVOURED_PLAYER.
FAVOURED_PLAYER = player_id(4)
PEEKING_PLAYER = player_id(7)  # Sees the first community card early, or one of the dealer's cards.
HABITUAL_DEALER = dealer_id(5)  # Often makes the game's typical errors.


@dataclass(frozen=True, slots=True)
class Player:
    id: str  # Blank for an unrated player.
    ante_cents: int
    side_cents: dict[str, int]
    sees: int | None = None  # The index, among the game's unseen cards, of one that this player glimpses early.


def posted_limits(rules: RuleSet) -> tuple[int, int]:
    """The rule set's own limits, or else $5 to $100."""
    limits = rules.limits
    minimum = limits.minimum_cents or min(5_00, limits.maximum_cents or 5_00)
    return int(minimum), int(limits.maximum_cents or 20 * minimum)


def allowed_ante(wanted_cents: int, rules: RuleSet) -> int:
    minimum, maximum = posted_limits(rules)
    if rules.limits.maximum_binds_raises:
        maximum //= rules.raises.most_antes
    return max(minimum, min(wanted_cents, maximum))


def allowed_side_wager(wager: str, wanted_cents: int, rules: RuleSet) -> int:
    if wager in JACKPOTS:
        return jackpot_wager_cents(wager, rules)
    own = rules.side_limits.get(wager)
    maximum = (own and own.maximum_cents) or posted_limits(rules)[1]
    return int(max((own and own.minimum_cents) or 0, min(wanted_cents, maximum)))


def new_player(name: str, rules: RuleSet, rng: Random, sees: int | None = None, stakes: Stakes = LOW_STAKES) -> Player:
    """A player with habits: the same ante and side wagers on every hand of the game that `rules` are for."""
    minimum, maximum = posted_limits(rules)
    game, side = game_named(rules.applies_to), {}
    if rng.random() < 0.55:
        for wager in (*game.bonuses, *game.jackpots):
            if wager in rules.paytables and rng.random() < (0.6 if wager in JACKPOTS else 0.4):
                side[wager] = allowed_side_wager(wager, rng.choice(stakes.side_cents), rules)
    if rng.random() < 0.08 and (toke := min(1_00, minimum, maximum * (rules.toke_percent_of_maximum or 100) // 100)):
        side[TOKE] = toke
    return Player(name, allowed_ante(minimum * rng.choice(stakes.antes), rules), side, sees)
