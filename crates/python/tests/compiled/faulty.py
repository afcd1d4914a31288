"""Policies that go wrong in a round that is not checked. Each fails at the line marked `here`."""

import math

import numba
import numpy as np

import triworld as tw

ROUND = 1234


class Late(tw.Policy):
    def __init__(self, problem, rng):
        self.rng, self.t, self.sums = rng, 0, np.zeros(3)

    def choose(self, arms):
        self.t += 1
        return self.fault(arms) if self.t == ROUND else 0

    def observe(self, arm, value):
        pass


@tw.compiled
class Reads(Late):
    said = "IndexError"

    def fault(self, arms):
        return int(self.sums[len(arms)])  # here


@tw.compiled
class Writes(Late):
    said = "IndexError"

    def fault(self, arms):
        self.sums[-4] = 1.0  # here
        return 0


@tw.compiled
class ReadsSeveral(Late):
    said = "IndexError"

    def fault(self, arms):
        return int(self.sums[np.array([0, 3])][1])  # here


@tw.compiled
class WritesSeveral(Late):
    said = "IndexError"

    def fault(self, arms):
        self.sums[np.array([0, 3])] = 1.0  # here
        return 0


@tw.compiled
class LongMask(Late):
    said = "IndexError"

    def fault(self, arms):
        return len(self.sums[np.ones(4) > 0])  # here


@tw.compiled
class ShortMask(Late):
    said = "IndexError"

    def fault(self, arms):
        self.sums[np.ones(2) > 0] = 1.0  # here
        return 0


@tw.compiled
class Unassigned(Late):
    said = "UnboundLocalError"

    def fault(self, arms):
        for arm in range(len(arms)):
            if self.sums[arm] > 0:
                best = arm
        return best  # here


@numba.njit
def entry(values, index):
    return values[index]  # here: InOwnNumba


@tw.compiled
class InOwnNumba(Late):
    said = "IndexError"

    def fault(self, arms):
        return int(entry(self.sums, 7))


@tw.compiled
class Raises(Late):
    said = "RuntimeError: too late"

    def fault(self, arms):
        if self.t:
            raise RuntimeError("too late")  # here
        return 0


@tw.compiled
class Overflows(Late):
    said = "OverflowError"

    def fault(self, arms):
        return self.t**7 % 2  # here


@tw.compiled
class NegativePower(Late):
    said = "negative power"

    def fault(self, arms):
        return int(2**-self.t > 0)  # here


@tw.compiled
class NegativeRoot(Late):
    said = "ValueError: math.sqrt"

    def fault(self, arms):
        return int(math.sqrt(-self.t) > 0)  # here


@tw.compiled
class IntegerOfNan(Late):
    said = "ValueError"

    def fault(self, arms):
        return int(np.sqrt(-1.0 * self.t)) % 2  # here


@tw.compiled
class AddsWrongShape(Late):
    said = "shapes"

    def fault(self, arms):
        self.sums += np.ones(2)  # here
        return 0


@tw.compiled
class MultipliesWrongShape(Late):
    said = "shapes"

    def fault(self, arms):
        return np.argmax(arms @ np.ones(2))  # here


@tw.compiled
class Singular(Late):
    said = "LinAlgError"

    def fault(self, arms):
        return np.argmax(np.linalg.solve(np.ones((3, 3)), self.sums))  # here


@tw.compiled
class NanScore(Late):
    said = "a score is NaN"

    def fault(self, arms):
        return tw.argmax(np.array([0.0, np.nan, 1.0]), self.rng)  # here


@tw.compiled
class BadChances(Late):
    said = "must sum to 1"

    def fault(self, arms):
        return self.rng.choice(3, p=np.array([0.5, 0.4, 0.2]))  # here


@tw.compiled
class BadCovariance(Late):
    said = "not positive semidefinite"

    def fault(self, arms):
        return np.argmax(self.rng.multivariate_normal(self.sums, -np.eye(3)))  # here


@tw.compiled
class NoValueYet(Late):
    said = "`self.later` is None, or has no value yet"

    def fault(self, arms):
        arm = self.later  # here
        self.later = 1
        return arm


@tw.compiled
class HighArm(Late):
    said = "it chose arm 3 of 3"

    def fault(self, arms):
        return len(arms)


@tw.compiled
class NegativeArm(Late):
    said = "`choose` returned -1"

    def fault(self, arms):
        return -1
