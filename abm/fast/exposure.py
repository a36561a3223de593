"""Who infects whom. Only the frontier is looked at: susceptible agents beside an infectious one.

An agent joins the frontier when a neighbour becomes infectious or when it becomes susceptible itself,
and leaves when a look at its neighbours finds no source. Nothing is counted per agent, so nothing can
overflow at a hub. The hot loops choose by arithmetic, since a branch there cannot be predicted.
"""

from abm.compiling import inlined, signed, unsigned
from abm.fast.word import IRREGULAR, PHASE, SEROTYPE, VECTOR, WATCHED, had_bit, source_class, target_class
from abm.fast.world import WATCHING, World
from abm.randomness import Purpose, draw, stream, uniform

_FIRST_SEROTYPE = 0x11111111  # The source classes that carry it.


@inlined
def word_at(world: World, site: int) -> int:
    """Return an agent's word."""
    return signed(world.state[unsigned(site)])


@inlined
def watch(world: World, site: int) -> None:
    """Put a site in the frontier, unless it is there."""
    world.status[WATCHING] = _watch_if(world, site, WATCHED, 0, world.status[WATCHING])


@inlined
def alert_neighbours(world: World, site: int, word: int) -> None:
    """Put the neighbours that a newly infectious agent can infect in the frontier."""
    mask = PHASE | WATCHED | VECTOR | had_bit(word & SEROTYPE)
    wanted = ~word & VECTOR
    size = world.status[WATCHING]
    contacts = world.contacts
    if word & IRREGULAR:
        for neighbour in contacts.listed[contacts.first[site] : contacts.first[site + 1]]:
            size = _watch_if(world, neighbour, mask, wanted, size)
    else:
        for offset in contacts.offsets:
            size = _watch_if(world, site + offset, mask, wanted, size)
    world.status[WATCHING] = size


@inlined
def _watch_if(world: World, site: int, mask: int, wanted: int, size: int) -> int:
    word = word_at(world, site)
    joins = signed(word & mask == wanted)
    world.frontier[unsigned(size)] = site
    world.state[unsigned(site)] = word | joins * WATCHED
    return size + joins


@inlined
def _survey(world: World, site: int, word: int) -> tuple[float, int]:
    """Return the chance to escape all neighbours, and a bit for each class of source among them."""
    target = unsigned(target_class(word))
    contacts, table = world.contacts, world.rules.escape
    escape, seen = 1.0, 0
    if word & IRREGULAR:
        for neighbour in contacts.listed[contacts.first[site] : contacts.first[site + 1]]:
            source = source_class(word_at(world, neighbour))
            escape *= table[target, source]
            seen |= 1 << source
    else:
        for offset in contacts.offsets:
            source = source_class(word_at(world, site + offset))
            escape *= table[target, source]
            seen |= 1 << source
    return escape, seen & world.rules.reach[target]


@inlined
def expose_frontier(world: World, step: int) -> int:
    """Fill `world.caught` with `site * 2**32 + serotype` for all who are infected, and return how many."""
    chances = stream(world.key, Purpose.EXPOSURE.value, step)
    kept = caught = 0
    for index in range(world.status[WATCHING]):
        site = signed(world.frontier[unsigned(index)])
        word = word_at(world, site)
        escape, sources = _survey(world, site, word)
        exposed = (sources != 0) & (word & PHASE == 0)
        hit = exposed & (uniform(chances, site) < 1 - escape)
        stays = signed(exposed ^ hit)
        world.frontier[unsigned(kept)] = site
        world.caught[unsigned(caught)] = site << 32 | sources
        world.state[unsigned(site)] = word & ~WATCHED | stays * WATCHED
        kept += stays
        caught += hit
    world.status[WATCHING] = kept
    for index in range(caught):
        entry = world.caught[unsigned(index)]
        site = entry >> 32
        world.caught[unsigned(index)] = site << 32 | _serotype_caught(world, site, entry & 0xFFFFFFFF, step)
    return caught


@inlined
def _serotype_caught(world: World, site: int, sources: int, step: int) -> int:
    """Return the serotype of the sources if they share one, and otherwise draw one by their weights."""
    serotype = (
        (sources & _FIRST_SEROTYPE << 1 != 0)
        | (sources & _FIRST_SEROTYPE << 2 != 0) << 1
        | (sources & _FIRST_SEROTYPE << 3 != 0) * 3
    )
    if sources & ~(_FIRST_SEROTYPE << serotype) == 0:
        return serotype
    total = 0.0
    for serotype in range(world.rules.serotypes):
        total += _weight(world, site, serotype)
    point = draw(world.key, Purpose.SEROTYPE.value, site, step) * total
    bound = 0.0
    for serotype in range(world.rules.serotypes):
        bound += _weight(world, site, serotype)
        if point < bound or bound == total:
            break
    return serotype


@inlined
def _weight(world: World, site: int, serotype: int) -> float:
    """Return the sum of the chances of an agent's neighbours that carry one serotype."""
    word, contacts = word_at(world, site), world.contacts
    first = signed(contacts.first[site])
    irregular = word & IRREGULAR
    weight = 0.0
    for index in range(contacts.first[site + 1] - first if irregular else len(contacts.offsets)):
        other = word_at(world, contacts.listed[first + index] if irregular else site + contacts.offsets[index])
        if other & SEROTYPE == serotype:
            weight += world.rules.chance[target_class(word), source_class(other)]
    return weight
