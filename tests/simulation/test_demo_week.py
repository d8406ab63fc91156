"""The demo's week is plausible whenever it is started."""

from collections import Counter
from datetime import UTC, datetime

import pytest

from backoffice.demo.build_site import HANDS, OTHER_GAMES, SEEDS, house_rules
from backoffice.demo.week import TABLES, plan_a_week
from rounds.game.catalog import DEFAULT_GAME
from rounds.rulesets import parse_ruleset
from rounds.simulation import simulate

NOON, DAWN = datetime(2026, 3, 14, 18, tzinfo=UTC), datetime(2027, 1, 1, 12, 0, 1, tzinfo=UTC)


def week(place, end, hands=None):
    games = (*[DEFAULT_GAME] * TABLES, *OTHER_GAMES[place])
    plan = plan_a_week(end, SEEDS[place], games, hands or HANDS[place])
    return list(simulate(parse_ruleset(house_rules(place), place), plan))


def test_most_houses_win_and_so_does_the_company():
    won = {
        place: -sum(sum(seat.recorded_cents.values()) for played in week(place, NOON) for seat in played.seats)
        for place in SEEDS
    }
    assert [place for place, cents in won.items() if cents > 0] == ["iowa", "washington"]
    assert sum(won.values()) > 0


@pytest.mark.parametrize("place", SEEDS)
def test_the_clock_does_not_change_the_cards_and_no_deal_repeats(place):
    def deals(end):
        return Counter(
            (played.board_cards, played.dealer_cards, *((seat.hole_cards, seat.ante_cents) for seat in played.seats))
            for played in week(place, end, 300)
            if played.dealer_cards or played.board_cards
        )

    at_noon = deals(NOON)
    assert at_noon == deals(DAWN)
    assert max(count for deal, count in at_noon.items() if deal[1]) == 1
