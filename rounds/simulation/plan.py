"""What to simulate, and over which stretch of time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from rounds.game.clock import ONE_DAY, GamingClock

HANDS_PER_TABLE_DAY = 400
MOST_TABLES = 40
MOST_DAYS = 3660
FASTEST_HAND_SECONDS = 30  # At one table.


class Stakes(NamedTuple):
    """What a player's usual wagers are drawn from. The table's limits still hold."""

    antes: tuple[int, ...]  # In table minimums.
    side_cents: tuple[int, ...]


LOW_STAKES = Stakes((1, 1, 1, 1, 2, 2, 3, 5), (2_00, 5_00, 5_00))
HIGH_STAKES = Stakes((2, 3, 5, 5, 10, 10, 15, 20), (5_00, 10_00, 25_00))


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    end: datetime  # Every round is played before this moment.
    days: int = 7  # Gaming days, the last of them cut short at `end`. More are taken if the hands would not fit.
    hands: int | None = None  # Exactly this many; by default, HANDS_PER_TABLE_DAY.
    tables: int = 3
    seed: int = 1
    approvals: bool = True  # False: the log has no approval columns.
    big_wins: bool = False  # Plant royals, a capped round, jackpots and tax wins.
    patterns: bool = False  # Plant one of each pattern that surveillance looks for.
    games: tuple[str, ...] = ()  # The tables deal these in turn. By default, the rule set's game, or Cajun Stud.
    typical_errors: bool = False  # Plant one round with each game's typical dealer errors.
    few_wins: bool = False  # Plant the cheapest win of each kind, so that the house can still come out ahead.
    stakes: Stakes = LOW_STAKES
    steady: bool = False  # Deal the same cards to the same players, whatever `end` is.

    def __post_init__(self) -> None:
        if not 1 <= self.tables <= MOST_TABLES:
            raise ValueError(f"tables must be from 1 to {MOST_TABLES}")
        if len(self.games) > self.tables:
            raise ValueError(f"tables must be at least {len(self.games)}, one for each game")
        if not 1 <= self.days <= MOST_DAYS:
            raise ValueError(f"days must be from 1 to {MOST_DAYS:,}")
        most = self.tables * MOST_DAYS * 86_400 // FASTEST_HAND_SECONDS
        if not 1 <= self.total_hands <= most:
            raise ValueError(f"hands must be from 1 to {most:,}")

    @property
    def total_hands(self) -> int:
        return self.days * self.tables * HANDS_PER_TABLE_DAY if self.hands is None else self.hands

    def period(self, clock: GamingClock) -> tuple[int, int, int]:
        """The start of the first gaming day, the start of the last, and the end, in seconds since the epoch."""
        end = int(self.end.timestamp())
        last_day = clock.gaming_day(self.end - timedelta(seconds=1))
        first_day = last_day - (self.days - 1) * ONE_DAY
        needed = 3600 + self.total_hands * FASTEST_HAND_SECONDS / self.tables
        while end - clock.start_of(first_day).timestamp() < needed:
            first_day -= ONE_DAY
        return int(clock.start_of(first_day).timestamp()), int(clock.start_of(last_day).timestamp()), end
