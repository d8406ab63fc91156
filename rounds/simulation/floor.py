"""The casino floor: players come and go, dealers rotate, and the tables deal in turn."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import cycle, islice
from random import Random

from msgspec.structs import replace

from rounds.game.cards import DECK, Cards
from rounds.game.catalog import DEFAULT_GAME
from rounds.game.play import MISDEAL_REASONS, Round, Seat
from rounds.game.rules import RuleSet
from rounds.game.settlement import settle
from rounds.simulation import people
from rounds.simulation.big_wins import StackedRound, stacked_rounds
from rounds.simulation.dealing import DealtGame
from rounds.simulation.meters import SimulatedMeter, meters_by_table
from rounds.simulation.people import Player
from rounds.simulation.plan import LOW_STAKES, Plan

SEATS = range(1, 7)
LEAVING_RATE = 0.04  # For each player and round.
ARRIVAL_RATE = 0.06  # For each empty seat and round.
UNRATED_RATE = 0.2
MISDEAL_RATE = 0.002


def simulate(rules: RuleSet, plan: Plan) -> Iterator[Round]:
    """Rounds in order of time, no two in the same second. A plan that cannot be dealt raises ValueError at once."""
    start, last_day_start, end = plan.period(rules.clock)
    stacked = stacked_rounds(_rules_by_game(rules, plan), plan, start, last_day_start, end)
    planted_hands = sum(len(planted.hands) for planted in stacked)
    if plan.total_hands < planted_hands:
        raise ValueError(f"hands must be at least {planted_hands} to hold the planted wins")
    return Floor(rules, plan).play(plan.total_hands - planted_hands, stacked, start, end - 60)


def _rules_by_game(rules: RuleSet, plan: Plan) -> list[RuleSet]:
    """The rules of each game that a plan deals."""
    return [rules.for_game(name) for name in dict.fromkeys(plan.games or [rules.game or rules.applies_to])]


@dataclass(slots=True)
class SimulatedTable:
    number: int
    meters: list[SimulatedMeter]
    players: dict[int, Player] = field(default_factory=dict)  # By seat.
    gaming_day: date | None = None
    rounds_today: int = 0
    game: str = DEFAULT_GAME


class Floor:
    def __init__(self, rules: RuleSet, plan: Plan) -> None:
        self.rules, self.plan = rules, plan
        self.rng = rng = Random(f"{rules.name} {plan.seed}")
        # Who deals, and where a planted round falls, depend on the clock. A steady plan draws for those apart.
        self.clock_rng = Random(f"{rules.name} {plan.seed} clock") if plan.steady else rng
        self.games = {own.applies_to: DealtGame(own, plan, self.clock_rng) for own in _rules_by_game(rules, plan)}
        meters = {name: iter(meters_by_table(dealt.rules, plan.tables)) for name, dealt in self.games.items()}
        self.tables = [
            SimulatedTable(number, next(meters[name]), game=name)
            for number, name in zip(range(1, plan.tables + 1), cycle(plan.games or self.games))
        ]
        first = self.games[self.tables[0].game].rules
        self.away = [  # The regulars who are not at a table.
            self._new_player(name, first, 0 if plan.patterns and name == people.PEEKING_PLAYER else None)
            for name in map(people.player_id, range(1, 1 + people.REGULARS_PER_TABLE * plan.tables))
        ]
        self.habits = {(player.id, first.applies_to): player for player in self.away}  # By player and game.
        self.last_moment = 0

    def play(self, hands: int, stacked: list[StackedRound], start: int, end: int) -> Iterator[Round]:
        dealt, tables = 0, cycle(self.tables)
        planting = cycle(self.tables) if self.plan.steady else tables
        while dealt < hands:
            moment = start + int((end - start) * (dealt + self.rng.random()) / hands)
            while stacked and stacked[0].moment <= moment:
                yield self._deal_stacked(planting, stacked.pop(0))
            table = next(tables)
            self._change_seats(table)
            seated = sorted(table.players.items())[: hands - dealt]
            yield self._deal_shuffled(table, moment, seated)
            dealt += len(seated)
        for planted in stacked:
            yield self._deal_stacked(planting, planted)

    def _change_seats(self, table: SimulatedTable) -> None:
        random = self.rng.random
        for seat in SEATS:
            if seat not in table.players:
                if random() < ARRIVAL_RATE:
                    table.players[seat] = self._arrival(table.game)
            elif random() < LEAVING_RATE and len(table.players) > 1 and (leaver := table.players.pop(seat)).id:
                self.away.append(leaver)
        if not table.players:
            table.players[self.rng.choice(SEATS)] = self._arrival(table.game)

    def _arrival(self, game: str) -> Player:
        rules = self.games[game].rules
        # Seat the planted players first: a pattern needs many hands to show.
        planted = (people.PEEKING_PLAYER, people.FAVOURED_PLAYER) if self.plan.patterns else ()
        at = next((at for at, player in enumerate(self.away) if player.id in planted), None)
        if at is None and self.rng.random() < UNRATED_RATE:
            return self._new_player("", rules)
        regular = self.away.pop(self.rng.randrange(len(self.away)) if at is None else at)
        if (regular.id, game) not in self.habits:
            self.habits[regular.id, game] = self._new_player(regular.id, rules, regular.sees)
        return self.habits[regular.id, game]

    def _new_player(self, name: str, rules: RuleSet, sees: int | None = None) -> Player:
        # The cheats keep to low stakes, or they would take more than the rest of the floor loses.
        cheats = self.plan.patterns and name in (people.PEEKING_PLAYER, people.FAVOURED_PLAYER)
        return people.new_player(name, rules, self.rng, sees, LOW_STAKES if cheats else self.plan.stakes)

    def _deal_shuffled(self, table: SimulatedTable, moment: int, seated: list[tuple[int, Player]]) -> Round:
        game = self.games[table.game]
        needed = game.board_size + game.hole_size * len(seated) + game.dealer_size + game.all_six_size
        deck = iter(self.rng.sample(DECK, needed))
        board = tuple(islice(deck, game.board_size))
        in_play = [(seat, player, tuple(islice(deck, game.hole_size))) for seat, player in seated]
        return self._deal(table, moment, in_play, board, tuple(islice(deck, game.dealer_size)), tuple(deck))

    def _deal_stacked(self, tables: Iterator[SimulatedTable], planted: StackedRound) -> Round:
        table = next(table for table in tables if table.game == planted.game)
        in_play = [(seat, player, hole) for seat, (player, hole) in enumerate(planted.hands, 2)]
        rest = sorted(set(DECK).difference(planted.board, planted.dealer_cards, *(hole for _, hole in planted.hands)))
        all_six = planted.all_six_cards or tuple(self.clock_rng.sample(rest, self.games[table.game].all_six_size))
        return self._deal(table, planted.moment, in_play, planted.board, planted.dealer_cards, all_six, planted)

    def _deal(
        self,
        table: SimulatedTable,
        moment: int,
        in_play: list[tuple[int, Player, Cards]],
        board: Cards,
        dealer_cards: Cards,
        all_six: Cards,
        planted: StackedRound | None = None,
    ) -> Round:
        game = self.games[table.game]
        played, shift = self._open_round(table, moment)
        if not planted and self.rng.random() < MISDEAL_RATE:
            played = self._misdeal(played, in_play, shift)
        else:
            played = replace(played, board_cards=board, dealer_cards=dealer_cards, all_six_cards=all_six)
            played = game.as_shown(played, tuple([game.seat(at, who, hole, played) for at, who, hole in in_play]))
            for meter in table.meters:
                meter.take(sum([seat.side_cents.get(meter.wager, 0) for seat in played.seats]))
        played = replace(played, meters_cents={meter.wager: meter.cents for meter in table.meters})

        settlement = settle(played, game.rules)
        for meter in table.meters:
            meter.pay(settlement)
        seats, faultless = [], bool(planted or played.misdeal)
        for settled in settlement.seats:
            if planted and planted.error:
                wrong = planted.error.results(settled, played)
            else:
                wrong = {} if faultless else game.recorder.typical_error(settled, played)
            seats.append(game.recorder.record(settled, played.dealer, shift, faultless, wrong))
        return replace(played, seats=tuple(seats))

    def _open_round(self, table: SimulatedTable, moment: int) -> tuple[Round, int]:
        """The table's next round, with no seats yet, and its shift."""
        clock, game = self.rules.clock, self.games[table.game]
        self.last_moment = max(moment, self.last_moment + 1)
        played_at = datetime.fromtimestamp(self.last_moment, clock.zone)
        if (gaming_day := clock.gaming_day(played_at)) != table.gaming_day:
            table.gaming_day, table.rounds_today = gaming_day, 0
        table.rounds_today += 1
        # Each shift has a dealer for every table and one on a break. They move on a table every hour.
        hour = (played_at.hour - clock.day_start.hour) % 24
        shift, crew = hour * people.SHIFTS // 24, len(self.tables) + 1
        dealer = people.dealer_id(1 + shift * crew + (table.number + hour) % crew)
        played = Round(
            table=f"{game.table_prefix}-{table.number}",
            round_id=str(table.rounds_today),
            played_at=played_at,
            gaming_day=gaming_day,
            seats=(),
            dealer=dealer,
            table_min_cents=game.limits[0],
            table_max_cents=game.limits[1],
            misdeal_by="",
            game=table.game,
        )
        return played, shift

    def _misdeal(self, played: Round, in_play: list[tuple[int, Player, Cards]], shift: int) -> Round:
        reason = self.rng.choice(list(MISDEAL_REASONS))
        stakes = self.games[played.game].opening_stakes
        grave = reason in self.rules.misdeals.shift_manager_reasons
        return replace(
            played,
            seats=tuple(Seat(at, who.id, (), who.ante_cents, (0, 0, 0), stakes(who)) for at, who, _ in in_play),
            misdeal=reason,
            misdeal_by=people.SHIFT_MANAGER if grave else people.SUPERVISORS[shift],
        )
