from collections.abc import Mapping

from backoffice.demo.cases import open_cases
from backoffice.demo.people import add_demo_users
from backoffice.demo.tax_desk import open_tax_desk
from backoffice.demo.week import play_a_week
from compliance.jackpots.tasks import save_ledgers
from compliance.patterns.searching import search_new_rounds
from compliance.properties import add_property
from compliance.totals.refreshing import refresh_totals
from pitaudit.accounts.models import User
from reports.delivery.preferences import set_preferences
from rounds.rulesets import Document, merge, read_document

# By rule set: the state and a ZIP code in it.
PLACES = {"iowa": ("IA", "50301"), "pennsylvania": ("PA", "17101"), "washington": ("WA", "98501")}
# Ultimate comes last, since the planted royals go to the last game and cost least there.
OTHER_GAMES = {
    "iowa": ("three_card_poker", "ultimate_texas_holdem"),
    "pennsylvania": ("mississippi_stud", "let_it_ride", "ultimate_texas_holdem"),
    "washington": ("three_card_poker", "ultimate_texas_holdem"),
}
# A pattern needs many hands to show, so one property is busier than the rest.
HANDS = {"iowa": 3_500, "pennsylvania": 1_500, "washington": 12_000}
# A week is too short for the edge to tell, so these are picked: two houses win, and a capped royal sinks Pennsylvania.
SEEDS = {"iowa": 10, "pennsylvania": 10, "washington": 11}
# Here the maximum binds each raise, so the simulator's own $100 would keep antes too low to pay for the jackpots.
_OWN_RULES: dict[str, Document] = {"washington": {"limits": {"minimum": 5, "maximum": 300}}}


def house_rules(place: str) -> Document:
    return merge(read_document(place), _OWN_RULES.get(place, {}))


def build(hands: Mapping[str, int] = HANDS) -> dict[str, str]:
    """Fill an empty site, and return each user name with its password. `hands` has a number for each of `PLACES`."""
    casinos = [add_property(name, house_rules(name), name=f"Simulated {name.title()} Casino") for name in PLACES]
    passwords = add_demo_users(casinos)
    staff = User.objects.in_bulk(field_name="username")
    for casino in casinos:
        play_a_week(casino, staff, SEEDS[casino.slug], OTHER_GAMES[casino.slug], hands[casino.slug])
        open_tax_desk(casino, staff, *PLACES[casino.slug])
        search_new_rounds(casino)
        open_cases(casino, staff)
        refresh_totals(casino)
        # Yesterday's summary is then made in the background, once the site is up.
        set_preferences(casino, by=staff["admin"], remind_minutes=120, summary=True, summary_wait_minutes=0)
    save_ledgers()
    return passwords
