"""A method that a subclass overrides is reached on every path that should reach it."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

import abm
from tests.strategies import scenarios
from tests.support import SMALL, assert_binomial, certain, infections, stepped

SHARED = (
    *("expose", "meet", "step", "receive", "can_catch", "transmission_probability", "infectiousness"),
    *("let_in", "let_out", "infect", "become_infectious", "die", "replace"),
)
HOSTS_OWN = ("end_infection", "gain_cross_immunity", "lose_cross_immunity", "remember", "forget")
UNSEEDED = SMALL.replace({"seeding.place": "none", "seeding.interval": abm.Scenario().seeding.interval})
HOSTS, SOURCES, CONTACTS = 4000, 100, 10


def passing_on(base, names):
    def method(name):
        return lambda self, *args: getattr(base, name)(self, *args)

    return type("PassingOn", (base,), {name: method(name) for name in names})


@settings(max_examples=50)
@given(scenario=scenarios())
def test_overrides_that_only_call_the_built_in_rules_change_nothing(scenario):
    scenario = scenario.replace({"replicates": 1})
    classes = {"host_class": passing_on(abm.Host, SHARED + HOSTS_OWN), "vector_class": passing_on(abm.Vector, SHARED)}
    found, expected = abm.DengueModel(scenario, replicate=0, **classes).results(), abm.simulate(scenario)
    assert all(getattr(found, name).equals(getattr(expected, name)) for name in expected._tables)


class Resistant(abm.Host):
    def can_catch(self, serotype):
        return False


def test_can_catch_stops_imports_and_a_seed_says_that_it_does_not_ask():
    imports = certain(**{"seeding.place": "none", "seeding.imports": 2})
    assert infections(abm.DengueModel(imports, host_class=Resistant)) == 0
    with pytest.warns(abm.InputWarning, match="override infect"):
        assert infections(abm.DengueModel(certain(), host_class=Resistant)) == 1


def test_can_catch_stops_a_vector_from_inheriting_the_virus():
    class Blocked(abm.Vector):
        def can_catch(self, serotype):
            return False

    for vector_class, left in ((abm.Vector, 1), (Blocked, 0)):
        keys = {"transmission.vertical": 1, "transmission.to_host": 0}
        model = abm.DengueModel(UNSEEDED, vector_class=vector_class, **keys)
        model.vectors[0].infect(1)
        assert model.results().series.query("day == 60")["vectors_infectious"].sum() == left


def test_each_death_of_a_host_reaches_die_once():
    deaths = Counter()

    class Mourned(abm.Host):
        def die(self):
            deaths[self.is_fatal, self.serotype] += 1
            super().die()

    keys = {"host.fatality": 1, "host.infectious": 2, "host.lifespan": 30, "transmission.to_host": 0}
    model = abm.DengueModel(certain(days=30, **keys), host_class=Mourned)
    model.hosts[60].dies = 20
    model.run_model()
    assert deaths == {(True, 1): 1, (False, 0): 120}


@pytest.mark.parametrize(
    "lifespan",
    [10, {"distribution": "exponential", "mean": 10}, {"distribution": "gamma", "mean": 10, "shape": 3}],
    ids=str,
)
def test_vectors_that_carry_nothing_die_too(lifespan):
    deaths = []

    class Mourned(abm.Vector):
        def die(self):
            deaths.append(self.site)
            super().die()

    model = abm.DengueModel(UNSEEDED, seed=1, vector_class=Mourned, **{"vector.lifespan": lifespan})
    model.run_model()
    expected = model.vector_count * 60 / 10
    assert len(deaths) == pytest.approx(expected, abs=4 * math.sqrt(expected))


@pytest.mark.parametrize("space", [{"size": 5}, {"kind": "mixed", "hosts": 25}], ids=str)
def test_expose_is_asked_of_agents_with_no_infectious_contact(space):
    class Spillover(abm.Host):
        def expose(self):
            if not self.had:
                self.infect(1)

    scenario = abm.Scenario(days=1, space=space, transmission={"route": "direct"}, seeding={"place": "none"})
    assert infections(abm.DengueModel(scenario, host_class=Spillover)) == 25


def test_contacts_can_be_overridden_one_way():
    class Listener(abm.Host):
        @property
        def contacts(self):
            return [self.model.hosts[60]] if self.site < 5 else []

    assert infections(abm.DengueModel(certain(), host_class=Listener)) == 6


@pytest.mark.parametrize("method", ["let_in", "let_out", "infectiousness", "transmission_probability"])
def test_a_subclass_may_raise_a_chance_in_a_mixed_space(method):
    def tripled(self, *args):
        return 3 * getattr(abm.Host, method)(self, *args)

    keys = {"space.kind": "mixed", "space.hosts": 3000, "space.contacts": 4, "seeding.count": 500}
    scenario = certain(101, days=1, **keys, **{"transmission.to_host": 0.2})
    model = abm.DengueModel(scenario, host_class=type("Own", (abm.Host,), {method: tripled}))
    assert_binomial(infections(model) - 500, 2500, -math.expm1(-4 * 0.6 * 500 / 3000))


@pytest.mark.parametrize("method", ["let_in", "let_out", "infectiousness", "transmission_probability"])
@pytest.mark.parametrize("space", [{}, {"space.kind": "mixed", "space.size": 101, "space.hosts": 50}], ids=str)
def test_a_factor_of_zero_stops_transmission_and_one_that_is_no_number_is_refused(method, space):
    def model(value):
        return abm.DengueModel(certain(**space), host_class=type("Own", (abm.Host,), {method: lambda *args: value}))

    assert infections(model(0)) == 1
    for bad in (math.nan, -1):
        with pytest.raises(abm.InputError, match="must return a number"):
            model(bad).run_model()


def one_mixed_day(host_class, to_host):
    scenario = abm.Scenario(
        days=1,
        seed=1,
        space={"kind": "mixed", "hosts": HOSTS, "contacts": CONTACTS},
        transmission={"serotypes": 1, "route": "direct", "to_host": to_host},
        seeding={"place": "none"},
        record={"tree": True},
    )
    model = abm.DengueModel(scenario, host_class=host_class)
    for host in model.hosts[:SOURCES]:
        host.infect(1)
    return model


def assert_infected_as_by(model, chance):
    expected = (HOSTS - SOURCES) * -math.expm1(-CONTACTS * SOURCES * chance / HOSTS)
    assert infections(model) - SOURCES == pytest.approx(expected, abs=4 * math.sqrt(expected))


class OddSitesTransmit(abm.Host):
    def infectiousness(self):
        return self.site % 2


class CatchesFromOddSites(abm.Host):
    def transmission_probability(self, source):
        return super().transmission_probability(source) * (source.site % 2)


@pytest.mark.parametrize("host_class", [OddSitesTransmit, CatchesFromOddSites])
def test_each_source_in_a_mixed_space_has_its_own_chance(host_class):
    model = one_mixed_day(host_class, 1)
    assert_infected_as_by(model, 0.5)
    assert (model.results().tree.query("day == 1")["infector"] % 2 == 1).all()


@pytest.mark.parametrize("to_host", [0, 0.3, 1])
def test_a_subclass_can_raise_or_lower_the_chance_in_a_mixed_space(to_host):
    class Eager(abm.Host):
        def transmission_probability(self, source):
            return 0.7

    assert_infected_as_by(one_mixed_day(Eager, to_host), 0.7)


def test_an_ade_multiplier_set_by_hand_acts_in_a_mixed_space():
    model = one_mixed_day(abm.Host, 0.2)
    for host in model.hosts:
        host.ade_multiplier[1] = 3
    assert_infected_as_by(model, 0.6)


def test_a_method_can_be_replaced_on_one_agent():
    model = abm.DengueModel(certain(days=1))
    model.hosts[0].expose = lambda: model.hosts[0].infect(1)
    with pytest.raises(abm.InputError, match="assigned to an agent"):
        model.checkpoint()
    assert stepped(model, 1).hosts[0].had == {1}


def test_a_method_that_is_replaced_on_the_class_is_followed_or_told(monkeypatch):
    monkeypatch.setattr(abm.Host, "infectiousness", lambda self: 0)
    assert infections(abm.DengueModel(certain())) == 1
    for run in (abm.FastDengueModel, abm.simulate):
        with pytest.warns(abm.InputWarning, match="its infectiousness"):
            run(certain())


def test_a_receive_that_returns_nothing_does_not_shorten_the_infection():
    class Forgetful(abm.Host):
        def receive(self, *args):
            super().receive(*args)

    assert abm.DengueModel(SMALL, replicate=0, host_class=Forgetful).results().series.equals(abm.simulate(SMALL).series)


def test_a_phase_that_is_given_no_timer_lasts_until_the_subclass_ends_it():
    class OwnClock(abm.Host):
        def become_infectious(self):
            self.phase = abm.Phase.INFECTIOUS

        def step(self):
            super().step()
            if self.model.now == 4 and self.had:
                self.end_infection()

    model = abm.DengueModel(certain(**{"transmission.to_host": 0}), host_class=OwnClock)
    assert model.results().series["hosts_infectious"].sum() == 4


def test_what_init_has_set_survives_the_drawing_of_ages():
    class Experienced(abm.Host):
        def __init__(self, model, cell):
            super().__init__(model, cell)
            self.had = {1}

    model = abm.DengueModel(certain(**{"host.lifespan": 1000, "seeding.place": "none"}), host_class=Experienced)
    assert model.datacollector.model_vars["hosts_recovered_1"] == [121]
    assert np.mean([host.born for host in model.hosts]) == pytest.approx(-500, abs=4 * 1000 / math.sqrt(12 * 121))


def test_a_class_attribute_that_every_agent_would_hide_is_refused():
    with pytest.raises(abm.InputError, match="would be hidden"):
        abm.DengueModel(SMALL, host_class=type("Own", (abm.Host,), {"infection_timer": 3}))


def test_a_rule_that_leaves_an_agent_in_pieces_is_refused():
    class Careless(abm.Host):
        def infect(self, serotype, *args):
            self.phase, self.serotype = abm.Phase.INFECTIOUS, serotype

    with pytest.raises(abm.InputError, match="not in its had"):
        abm.DengueModel(certain(), host_class=Careless)


def test_a_model_whose_step_forgets_the_day_is_refused_and_one_that_failed_does_not_go_on():
    class Stuck(abm.DengueModel):
        def step(self):
            pass

    class Failing(abm.Host):
        def end_infection(self):
            raise KeyError

    with pytest.raises(abm.InputError, match=r"super\(\).step"):
        Stuck(SMALL).results()
    model = abm.DengueModel(certain(**{"host.infectious": 2}), host_class=Failing)
    with pytest.raises(KeyError):
        stepped(model, 10)
    with pytest.raises(abm.InputError, match="cut one short"):
        model.step()


def test_a_property_that_the_rules_could_not_assign_to_is_refused():
    with pytest.raises(abm.InputError, match="without a setter"):
        abm.DengueModel(certain(), host_class=type("Own", (abm.Host,), {"ade_multiplier": property(lambda host: 2)}))
