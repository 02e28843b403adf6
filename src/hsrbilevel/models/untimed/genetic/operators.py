"""The paper's genetic operators, Section V.A. A population is plans × periods × patterns."""

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints

GENES_DRAWN = 8


def random_plans(count: int, least: Ints, most: Ints, rng: np.random.Generator) -> Ints:
    """A few genes of each plan are drawn from their range. Good plans open few services, and repair adds the rest."""
    drawn = rng.random((count, *least.shape)) * max(int((least < most).sum()), 1) < GENES_DRAWN
    return np.where(drawn, rng.integers(least, most, size=drawn.shape, endpoint=True), least)


def roulette(fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Members drawn in proportion to their fitness."""
    return rng.choice(len(fitness), count, p=fitness / fitness.sum() if fitness.any() else None)


def two_point_crossover(plans: Ints, rate: float, rng: np.random.Generator) -> Ints:
    """Neighbours exchange the genes between two cuts."""
    genes = plans.reshape(len(plans), -1).copy()
    couples = len(genes) // 2
    cuts = np.sort(rng.integers(genes.shape[1] + 1, size=(couples, 2)), axis=1)
    position = np.arange(genes.shape[1])
    exchanged = (cuts[:, :1] <= position) & (position < cuts[:, 1:]) & (rng.random((couples, 1)) < rate)
    mothers, fathers = genes[0 : 2 * couples : 2], genes[1 : 2 * couples : 2]
    difference = (fathers - mothers) * exchanged
    mothers += difference
    fathers -= difference
    return genes.reshape(plans.shape)


def uniform_mutation(plans: Ints, rate: float, least: Ints, most: Ints, rng: np.random.Generator) -> Ints:
    """With the chance `rate`, a plan has one gene drawn anew from its whole range."""
    genes = plans.reshape(len(plans), -1).copy()
    free = np.flatnonzero(least < most)
    if len(free):
        mutants = np.flatnonzero(rng.random(len(genes)) < rate)
        gene = rng.choice(free, len(mutants))
        genes[mutants, gene] = rng.integers(least.ravel()[gene], most.ravel()[gene], endpoint=True)
    return genes.reshape(plans.shape)
