"""Policies that cannot be compiled. Each message must show the line that is marked `here`."""

import random
from dataclasses import dataclass

import numpy as np
from scipy import stats

import triworld as tw

TOTAL = 0
SHARED = np.random.default_rng(0)


class Base(tw.Policy):
    def choose(self, arms):
        return 0

    def observe(self, arm, value):
        pass


@tw.compiled
class Super(Base):
    said = "`super()` is not supported", "`Parent.choose(self, arms)`"

    def choose(self, arms):
        return super().choose(arms)  # here


@tw.compiled
class Nested(Base):
    said = "`self.inner` is of the type Base", "inherit from its class"

    def __init__(self, problem, rng):
        self.inner = Base(problem, rng)

    def choose(self, arms):
        return self.inner.choose(arms)  # here


@tw.compiled
class EmptyList(Base):
    said = "`self.values` is of the type list", "make a NumPy array"

    def __init__(self, problem, rng):
        self.values = []

    def observe(self, arm, value):
        self.values.append(value)  # here


@tw.compiled
class LaterList(Base):
    said = "`self.active` is of the type list", "make a NumPy array"

    def choose(self, arms):
        self.active = [k for k in range(len(arms))]  # here
        return self.active[0]


@tw.compiled
class Dictionary(Base):
    said = "`self.counts` is of the type dict", "make a NumPy array"

    def __init__(self, problem, rng):
        self.counts = {}

    def observe(self, arm, value):
        self.counts[arm] = value  # here


@tw.compiled
class Scipy(Base):
    said = "`stats.norm.ppf` is not known", "compute the value in `__init__`"

    def helper(self):
        return stats.norm.ppf(0.9)  # here

    def choose(self, arms):
        return int(self.helper())


@tw.compiled
class MaxAxis(Base):
    said = "does not support", "write a loop over the rows"

    def choose(self, arms):
        return np.argmax(arms.max(axis=1))  # here


@tw.compiled
class NormAxis(Base):
    said = "does not support `norm(", "`sum(axis=…)`"

    def choose(self, arms):
        return np.argmax(np.linalg.norm(arms, axis=1))  # here


@tw.compiled
class Einsum(Base):
    said = "einsum", "write it with `@`"

    def choose(self, arms):
        return np.argmax(np.einsum("ij,ij->i", arms, arms))  # here


@tw.compiled
class ZeroThenArray(Base):
    said = "`self.total` first holds", "such as `np.zeros(d)`"

    def __init__(self, problem, rng):
        self.total = 0

    def choose(self, arms):
        self.total = self.total + arms[0]  # here
        return 0


@tw.compiled
class ZeroThenArrayInPlace(ZeroThenArray):
    said = "does not support `iadd(", "such as `np.zeros(d)`"

    def choose(self, arms):
        self.total += arms[0]  # here
        return 0


@tw.compiled
class FloatAmongIntegers(Base):
    said = "a float is stored among integers", "`[0.0] * count`"

    def observe(self, arm, value):
        sums = [0] * 3
        sums[arm] += value  # here


@tw.compiled
class GlobalGenerator(Base):
    said = "`np.random.randint` is a global random generator", "draw from the `rng`"

    def choose(self, arms):
        return np.random.randint(2)  # here


@tw.compiled
class PythonsGenerator(Base):
    said = "`random.random` is a global random generator", "draw from the `rng`"

    def choose(self, arms):
        return int(random.random() < 0.5)  # here


@tw.compiled
class SharedGenerator(Base):
    said = "`SHARED.integers` is a global random generator", "draw from the `rng`"

    def choose(self, arms):
        return SHARED.integers(0, 2)  # here


@tw.compiled
class SeveralChoices(Base):
    said = "does not support", "draw one value at a time"

    def choose(self, arms):
        return self.rng.choice(len(arms), size=2, replace=False)[0]  # here


@tw.compiled
class WritesGlobal(Base):
    said = "a global variable", "keep the value in an attribute"

    def observe(self, arm, value):
        global TOTAL
        TOTAL += value  # here


@tw.compiled
class HasAttribute(Base):
    said = "`hasattr()` is not supported", "test it with `is None`"

    def choose(self, arms):
        return 1 if hasattr(self, "seen") else 0  # here


@tw.compiled
class Misspelt(Base):
    said = "`self.cuont` is never given a value", "check its spelling"

    def choose(self, arms):
        return self.cuont  # here


@tw.compiled
class Revealed(Base):
    said = "revealed", "in `__init__` only"

    def observe(self, arm, value):
        self.scale = self.problem.revealed["scale"]  # here


@tw.compiled
class WritesArms(Base):
    said = "readonly", "`.copy()`"

    def choose(self, arms):
        arms[0, 0] = 1.0  # here
        return 0


@tw.compiled
class ReturnsFloat(Base):
    said = "`choose` returns float64, and not the index of an arm", "`int(…)`"

    def choose(self, arms):  # here
        return len(arms) / 2


@dataclass
class Settings:
    arm: int = 1


@tw.compiled
class HoldsObject(Base):
    said = "`self.settings` is of the type Settings", "keep only numbers"

    def __init__(self, problem, rng):
        self.settings = Settings()

    def choose(self, arms):
        return self.settings.arm  # here


@tw.compiled
class HoldsFunction(Base):
    said = "`self.rule` is of the type function", "make it a method"

    def __init__(self, problem, rng):
        self.rule = lambda: 1

    def choose(self, arms):
        return self.rule()  # here


@tw.compiled
class GeneratorExpression(Base):
    said = "numba says", "square brackets"

    def choose(self, arms):
        return sum(1 for row in arms if row[0] > 5)  # here


@tw.compiled
class UnstableSort(Base):
    said = "equal entries", 'kind="stable"'

    def choose(self, arms):
        return arms[0].argsort()[0]  # here


@tw.compiled
class Partition(Base):
    said = "equal entries", 'kind="stable"'

    def choose(self, arms):
        return np.argpartition(arms[0], 1)[0]  # here


@tw.compiled
class StacksList(Base):
    said = "does not support", "as a tuple"

    def choose(self, arms):
        return len(np.vstack([arms, arms[0]])) % 2  # here


@tw.compiled
class With(Base):
    said = "this statement", "leave out `with`"

    def choose(self, arms):
        with np.errstate(divide="ignore"):  # here
            return 0


@tw.compiled
class Except(Base):
    said = "this statement", "`except Exception:`"

    def choose(self, arms):
        try:
            return int(np.linalg.inv(arms)[0, 0])
        except np.linalg.LinAlgError:  # here
            return 0


@tw.compiled
class DrawsArrays(Base):
    said = "does not support", "draw in a loop"

    def choose(self, arms):
        return np.argmax(self.rng.beta(arms[0] + 1, arms[1] + 1))  # here
