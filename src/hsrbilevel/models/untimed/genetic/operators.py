"""The paper's genetic operators, Section V.A. They may change a population, plans × periods × patterns, in place."""

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints

GENES_DRAWN = 8


def random_plans(count: int, least: Ints, most: Ints, rng: np.random.Generator) -> Ints:
    """A few genes of each plan are drawn from their range. Good plans open few services, and repair adds the rest."""
    drawn = rng.random((count, *least.shape)) * max(int((least < most).sum()), 1) < GENES_DRAWN
    return np.where(drawn, rng.integers(least, most, size=drawn.shape, endpoint=True), least)


def roulette(fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Members drawn in proportion to their fitness."""
    wheel = np.cumsum(fitness if fitness.any() else fitness + 1)
    drawn: Ints = wheel.searchsorted(rng.random(count) * wheel[-1], side="right")
    return drawn


def two_point_crossover(plans: Ints, rate: float, rng: np.random.Generator) -> Ints:
    """Neighbours exchange the genes between two cuts."""
    genes = plans.reshape(len(plans), -1)
    couples = len(genes) // 2
    cuts = np.sort(rng.integers(genes.shape[1] + 1, size=(couples, 2)), axis=1)
    cuts[rng.random(couples) >= rate] = 0
    mothers, fathers = genes[0 : 2 * couples : 2], genes[1 : 2 * couples : 2]
    # Parents soon differ in few genes, so only those are looked at.
    couple, gene = np.divmod(np.flatnonzero(mothers != fathers), genes.shape[1])
    is_between = (cuts[couple, 0] <= gene) & (gene < cuts[couple, 1])
    exchanged = couple[is_between], gene[is_between]
    mothers[exchanged], fathers[exchanged] = fathers[exchanged], mothers[exchanged]
    return genes.reshape(plans.shape)


def uniform_mutation(plans: Ints, rate: float, least: Ints, most: Ints, rng: np.random.Generator) -> Ints:
    """With the chance `rate`, a plan has one gene drawn anew from its whole range."""
    genes = plans.reshape(len(plans), -1)
    free = np.flatnonzero(least < most)
    if len(free):
        mutants = np.flatnonzero(rng.random(len(genes)) < rate)
        gene = free[rng.integers(len(free), size=len(mutants))]
        genes[mutants, gene] = rng.integers(least.ravel()[gene], most.ravel()[gene], endpoint=True)
    return genes.reshape(plans.shape)
