"""What a newcomer is told of each preset, and how it starts."""

from typing import NamedTuple


class Guide(NamedTuple):
    """What there is to see, the replicate to begin with, and days a second if the run's length would mislead."""

    text: str
    replicate: int = 0
    speed: int | None = None


_CITY = "Half a million people and as many mosquitoes meet at random for 50 years, with all four serotypes."
_TEXTBOOK = "A textbook model, in which hosts infect each other and meet at random."

GUIDES = {
    "thesis": Guide(
        "Each cell is a host (a person) or a vector (a mosquito), and the virus passes between neighbours of the two "
        "kinds. Four serotypes enter at the centre, 90 days apart. A host who recovers is immune to all of them for a "
        "while, so a wave can block the next. Shorten the time between serotypes, press End, and see in the curves "
        "which got out. Colour by History to see who has had how many."
    ),
    "thai-serotypes": Guide(
        "The thesis's lattice of hosts (people) and vectors (mosquitoes), but the serotypes differ in how well they "
        "spread, and a host who has had one catches some of the others more easily. That is antibody-dependent "
        "enhancement (ADE)."
    ),
    "small-world": Guide(
        "One serotype on the lattice, where a few shortcuts join distant sites. Each shortcut that the virus crosses "
        "starts a new ring. Slide the shortcuts to 0 to see one slow wave."
    ),
    "percolation": Guide(
        "Transmission is certain, but only between a host and a vector that are neighbours, so the pattern of the two "
        "decides how far the virus gets. At this share of hosts it is near the threshold, and many runs die at once, "
        "as replicate 0 does. Try another run, or a few more or fewer hosts.",
        replicate=1,
        speed=30,
    ),
    "outbreak": Guide(
        "One serotype enters a town of 10,000 people who have never had dengue. Hosts and vectors meet at random, so "
        "there is no map. The outbreak ends when too few are left to infect. Lower the contacts until it fails."
    ),
    "town": Guide(
        "One serotype enters 5,000 people who have never had dengue. Each dot is a house, or a school or workplace "
        "where nobody lives. Mosquitoes carry the virus next door, and commuters carry it across town. Slide the "
        "commuters to 0 to see it creep from house to house. Click a place to read who is there.",
        speed=30,
    ),
    "endemic-city": Guide(
        f"{_CITY} Most start immune. Seasons bring an outbreak each year. A serotype fades as people become immune to "
        "it, and returns when enough have been born since."
    ),
    "dengvaxia": Guide(
        f"{_CITY} From year 30, 9-year-olds get a vaccine that acts like a silent infection. So a child's first real "
        "infection is as dangerous as a second, and its second as mild as a third."
    ),
    "qdenga": Guide(
        f"{_CITY} From year 30, 6-year-olds get a vaccine that prevents illness but not infection. So the curves of "
        "the infectious do not change, while cases are averted."
    ),
    "qdenga-course": Guide(
        f"{_CITY} From year 30, children get two doses of a vaccine against illness, with a catch-up campaign at the "
        "start. Its protection wanes, and the curves of the infectious do not change."
    ),
    "dengvaxia-course": Guide(
        f"{_CITY} From year 30, 9-year-olds who test positive get three doses of a vaccine that acts like a silent "
        "infection. Untick the screening to vaccinate the seronegative too."
    ),
    "host-vector": Guide(
        "The simplest model with mosquitoes: one serotype, random meetings and no latency. Tick the mean-field ODE to "
        "see how closely so many agents follow the equations."
    ),
    "multi-serotype": Guide(
        "Four serotypes enter a well-mixed town 50 days apart, with latency, seasons, cross-immunity and enhancement. "
        "Each wave is slowed by the immunity that those before it have left."
    ),
    "two-strain": Guide(
        "Two serotypes pass directly between a million hosts, who are immune to both for half a year after either. "
        "15% have had each before day 0. This is one outbreak. The ODE view shows the cycles and chaos that follow "
        "over centuries."
    ),
    "sis": Guide(f"{_TEXTBOOK} Recovery leaves no immunity (SIS), so the infectious level off and never decline."),
    "sirs": Guide(f"{_TEXTBOOK} Nearly all are infected at once, and then their immunity slowly wanes (SIRS)."),
    "seir": Guide(f"{_TEXTBOOK} A host is latent for two weeks before it is infectious (SEIR), which slows the wave."),
    "sir-mortality": Guide(f"{_TEXTBOOK} Half of all infections kill, so only half of the hosts end up recovered."),
    "fatal-si": Guide(f"{_TEXTBOOK} Every infection kills, so nobody recovers and the population collapses."),
    "sirc": Guide(
        "Influenza in a million hosts, of whom most are immune or partly so (SIRC). One outbreak uses up the "
        "susceptible, the virus dies out, and immunity begins to wane."
    ),
}
