"""A vaccination whose doses come by appointment: courses, boosters, a catch-up, and a limited stock or capacity."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER
from abm.errors import report
from abm.interventions.appointments import Appointments, Book, Queue
from abm.interventions.effects import Effects
from abm.interventions.today import Today
from abm.interventions.vaccination import Vaccination
from abm.scenario import DAYS_A_YEAR, Scenario, VaccinationKeys
from abm.space import NO_SITES, Sites

_PLENTY = 2**62
_QUEUES = tuple(Queue)
_OF_FIRST_DOSES = (Queue.FIRST_DOSES, Queue.CATCH_UP)


class Course(Vaccination):
    """Each round puts the hosts that it reaches in a queue, and each day serves as many as there is room for.

    A course begins only if the stock has all its doses. Those of a host who drops out or dies go to others.

    Attributes:
        idle_until: No day before this one has anything to do.
    """

    idle_until = 0

    def __init__(self, keys: VaccinationKeys) -> None:
        super().__init__(keys)
        self._rounds: list[int] = []
        self._stock = _PLENTY if keys.stock is None else keys.stock
        self._capacity = _PLENTY if keys.capacity is None else keys.capacity
        completion = 1 if keys.completion is None else keys.completion
        self._comes_back = completion ** (1 / max(keys.doses - 1, 1))  # As many drop out before each later dose.

    def keep_book_in(self, effects: Effects, name: str) -> None:
        """Be told where its appointments are kept, so that a checkpoint has them."""
        self._effects = effects
        self._title = name

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return every day from its first on."""
        self._rounds = list(super().days(scenario))
        return range(self.keys.day, max(scenario.days, self.keys.day) + 1)

    def act(self, today: Today) -> None:
        """Take in those who are due today, and serve the queues in their order."""
        book = self._effects.books.of(self._title)
        if self._first_round_from(today.day) == today.day:
            self._pick(today, book)
        if len(due := book.due(today.day)):
            self._recall(today, book, due)
        if any(map(len, book.queues)):
            self._serve_queues(today, book)
        if not self._can_serve_more(book):
            self.idle_until = min(book.next_day, self._first_round_from(today.day + 1))

    def _first_round_from(self, day: int) -> int:
        """Return the day of the first round on or after a day, or `NEVER`."""
        earlier_rounds = bisect_left(self._rounds, day)
        return self._rounds[earlier_rounds] if earlier_rounds < len(self._rounds) else NEVER

    def _can_serve_more(self, book: Book) -> bool:
        """Say whether anybody still waits for whom there is stock, and who thus lacks only the day's capacity."""
        return any(len(book.queues[queue]) and self._stock_for(book, queue) for queue in _QUEUES)

    def _serve_queues(self, today: Today, book: Book) -> None:
        if self._until is not None and today.day > self._until:
            for queue in _OF_FIRST_DOSES:
                book.close(queue)
        given_before = book.given
        for queue in _QUEUES:
            while len(book.queues[queue]):
                room = min(self._capacity - (book.given - given_before), self._stock_for(book, queue))
                if not room:
                    break
                self._serve(today, book, queue, book.call(queue, room))

    def _stock_for(self, book: Book, queue: Queue) -> int:
        """Return for how many of a queue there is."""
        free = self._stock - book.given - book.promised
        if queue is Queue.LATER_DOSES:
            return book.promised
        return free if queue is Queue.BOOSTERS else free // self.keys.doses

    def _pick(self, today: Today, book: Book) -> None:
        eligible = np.concatenate([NO_SITES, *self.eligible(today)])
        self._line_up(today, book, self.reached(today, eligible), Queue.FIRST_DOSES)
        catch_up = self.keys.catch_up
        if catch_up and today.day == self.keys.day:
            aged = self.in_region(today, today.aged(*(DAYS_A_YEAR * age for age in catch_up.ages)))
            others = np.setdiff1d(aged, eligible, assume_unique=True)
            coverage = self.keys.coverage if catch_up.coverage is None else catch_up.coverage
            self._line_up(today, book, others[today.random("coverage", at=others) < coverage], Queue.CATCH_UP)

    def _line_up(self, today: Today, book: Book, sites: Sites, queue: Queue) -> None:
        """Put the hosts at some sites in a queue in random order, but for those that it has already."""
        hosts = sites.compress(today.look("is_host", at=sites))
        hosts = hosts[~_are_in(book, today, hosts)]
        if any(_are_in(other, today, hosts).any() for other in self._effects.books.besides(self._title)):
            note = (
                "It picks hosts that another vaccination has picked, who then get both. A catch_up picks nobody twice."
            )
            report(self._title, [note])
        book.pick(hosts[np.argsort(today.random("order", at=hosts), kind="stable")], today.day, queue)

    def _recall(self, today: Today, book: Book, due: Appointments) -> None:
        """Put those in a queue who come for the dose that is due."""
        keys = self.keys
        chances = today.random("coming back", at=np.ascontiguousarray(due["site"]))
        is_booster = due["dose"] >= keys.doses
        comes = chances < np.where(is_booster, keys.boosters.coverage if keys.boosters else 0, self._comes_back)
        book.join(Queue.LATER_DOSES, due[comes & ~is_booster])
        book.join(Queue.BOOSTERS, due[comes & is_booster])
        self._give_up(book, due[~comes])
        self._book_next(today, book, due[~comes & is_booster])

    def _serve(self, today: Today, book: Book, queue: Queue, called: Appointments) -> None:
        called = called[np.argsort(called["site"], kind="stable")]
        is_there = _were_there(today, np.ascontiguousarray(called["site"]), called["picked"])
        if queue in _OF_FIRST_DOSES:
            called = called[is_there]
            passes = self.pass_the_test(today, np.ascontiguousarray(called["site"]))
            book.release(called["site"][~passes] if self.keys.begins_once else called["site"])
            called = called[passes]
            book.promised += len(called) * self.keys.doses
        else:
            self._give_up(book, called[~is_there])
            called = called[is_there]
        for dose in np.unique(called["dose"]).tolist():
            self.give(today, called["site"][called["dose"] == dose], dose)
        book.given += len(called)
        if queue is not Queue.BOOSTERS:
            book.promised -= len(called)
        self._book_next(today, book, called)

    def _give_up(self, book: Book, missed: Appointments) -> None:
        """Free the doses that are left of their courses."""
        book.promised -= int(np.maximum(self.keys.doses - missed["dose"], 0).sum())

    def _book_next(self, today: Today, book: Book, past: Appointments) -> None:
        for dose in np.unique(past["dose"]).tolist():
            if wait := self._days_after(dose):
                following = past[past["dose"] == dose]
                following["dose"] += 1
                book.file(today.day + wait, following)

    def _days_after(self, dose: int) -> int | None:
        """Return those until the next dose, if there is one."""
        keys = self.keys
        if keys.schedule and dose + 1 < keys.doses:
            return keys.schedule[dose + 1] - keys.schedule[dose]
        boosters_so_far = dose + 1 - keys.doses
        if keys.boosters and boosters_so_far != keys.boosters.count:
            return keys.boosters.every
        return None


def _are_in(book: Book, today: Today, hosts: Sites) -> NDArray[np.bool_]:
    picked = book.picked_on(hosts)
    are_in = picked >= 0
    are_in[are_in] = _were_there(today, hosts[are_in], picked[are_in])
    return are_in


def _were_there(today: Today, sites: Sites, days: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Say at which sites the host of some earlier day still lives. Hosts without an age are never replaced."""
    if (days == today.day).all():  # To ask for ages takes longer than the rest of a small day.
        return np.ones(len(sites), np.bool_)
    is_born_since = today.look("age", at=sites) < today.day - days
    return today.look("is_host", at=sites) & ~is_born_since
