"""The tuning constants of the searches."""

from dataclasses import dataclass, fields, replace

from hsrbilevel.common.checks import between, whole

_SHARES = ("class_moves", "class_moves_with_made_patterns", "ejections")


@dataclass(frozen=True)
class SearchParameters:
    """Work is counted in sweeps, moves and nodes, and never in seconds, so that a seed gives one result."""

    effort: float = 1.0  # scales the work of the search and of the bound
    proves: bool = True  # whether to spend work on the bound

    most_enumerated_plans: int = 100_000
    # With more scenarios than this, a robust plan is first sought on the mean demand.
    few_scenarios: int = 3
    # A scenario's own search starts from the robust plan, which is nearly right already.
    effort_alone: float = 0.5

    # Annealing. Temperatures are shares of the most that the mean train could earn.
    members: int = 4
    generations: int = 24
    restarts: int = 4  # of three generations each, for a case with few choices
    few_choices: int = 30_000
    hottest: float = 0.02
    coldest: float = 0.0003
    class_moves: float = 0.15  # the share of moves that only change trains' period classes
    class_moves_with_made_patterns: float = 0.35
    ejections: float = 0.1  # the share of moves that are ejection chains
    moves_per_choice: float = 3.5  # for each way to choose two trains and a pattern
    fewest_moves: float = 35_000
    sweeps_per_train: float = 8_000
    most_path_visits: float = 2.2e9

    # Packing the stops of made patterns under shared-hold. Temperatures are in stops.
    packing_rounds: float = 3
    packing_work: float = 530  # pairs restowed, for each train, optional stop and pair of stations
    most_packing_work: float = 1.5e8
    packing_hottest: float = 0.2
    packing_coldest: float = 0.08
    packing_restart_size: float = 160  # trains × stations
    effort_after_packing: float = 0.1
    column_work: float = 8e7  # of the bound, in pairs priced

    # The timed search. Its length is counted in plans, and its margins in shares of revenue.
    most_enumerated_paths: float = 3e7  # plans times their paths
    neighbourhoods: float = 10  # the plans that it values, in multiples of one plan's neighbours
    most_timed_plans: float = 6_000
    most_timed_paths: float = 1e9
    window: float = 0.005  # plans further below the one in hand are valued only roughly
    hopeless: float = 0.02  # a move that lost more is seldom tried again
    head_start: float = 0.04  # for a number of trains that has had little attention

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type is int:
                whole(field.name, getattr(self, field.name), 2 * (field.name in ("members", "generations")), 10**9)
            elif field.type is float:
                between(field.name, getattr(self, field.name), 0, 1 if field.name in _SHARES else 1e15)

    def scaled(self, effort: float) -> "SearchParameters":
        return replace(self, effort=self.effort * effort)


DEFAULT = SearchParameters()
