"""Random models, and two references that share nothing with the solvers: fractions and simulation."""

import math
import random
from fractions import Fraction

import pytest
from archrel.model.architecture import ABORT, END, Component, Model


def random_model(seed, *, size=6, stiff=False, calls=False):
    """Connected, with loops, two starts, both ends and one unreliable transition."""
    draw = random.Random(seed)
    names = [f"c{number}" for number in range(size)]

    def weight():
        return 10 ** draw.randint(0, 12) if stiff else draw.randint(1, 9)

    def failure():
        return 10 ** -draw.uniform(14, 20) if stiff else draw.uniform(0, 0.03)

    transitions = {name: {target: weight() for target in draw.sample(names, min(size, 3))} for name in names}
    for name, following in zip(names, [*names[1:], END], strict=True):
        transitions[name][following] = weight()
    transitions[draw.choice(names)][ABORT] = 1
    return Model(
        components={name: Component(failure(), draw.random(), draw.randint(1, 100)) for name in names},
        transitions=transitions,
        start={names[0]: 3, names[-1]: 1} if size > 1 else {names[0]: 1},
        calls={name: {draw.choice(names): weight()} for name in names[::2]} if calls else {},
        transition_failures={names[-1]: {END: failure()}},
    )


def edges(model, state):
    """(target, exact probability, charged) of each edge."""
    row = [(t, Fraction(w), True) for t, w in model.transitions.get(state, {}).items()]
    row += [(t, Fraction(w), False) for t, w in model.calls.get(state, {}).items()]
    total = sum(weight for _, weight, _ in row)
    return [(target, weight / total, charged) for target, weight, charged in row]


def inverse_of_one_minus(matrix):
    size = len(matrix)
    rows = [
        [Fraction(i == j) - matrix[i][j] for j in range(size)] + [Fraction(i == j) for j in range(size)]
        for i in range(size)
    ]
    for k in range(size):
        rows[k] = [value / rows[k][k] for value in rows[k]]
        for i in set(range(size)) - {k}:
            rows[i] = [value - rows[i][k] * pivot for value, pivot in zip(rows[i], rows[k], strict=True)]
    return [row[size:] for row in rows]


def _start(model):
    return [
        Fraction(model.start.get(name, 0)) / sum(map(Fraction, model.start.values()))
        for name in model.components
    ]


def exact_visits(model):
    """{state: (mean, variance)}."""
    names = list(model.components)
    matrix = [[sum(p for t, p, _ in edges(model, a) if t == b) for b in names] for a in names]
    inverse, start = inverse_of_one_minus(matrix), _start(model)
    means = [
        sum(share * row[j] for share, row in zip(start, inverse, strict=True)) for j in range(len(names))
    ]
    return {
        name: (means[j], means[j] * (2 * inverse[j][j] - 1) - means[j] ** 2) for j, name in enumerate(names)
    }


def exact_composite(model):
    """(failure probability, expected penalty). The model's numbers may be fractions."""
    names = list(model.components)
    matrix, failing = [[Fraction(0)] * len(names) for _ in names], [Fraction(0)] * len(names)
    for i, name in enumerate(names):
        for target, p, charged in edges(model, name):
            survival = 1 - Fraction(model.components[name].failure_probability) * charged
            survival *= 1 - Fraction(model.transition_failures.get(name, {}).get(target, 0))
            failing[i] += p * (1 - survival)
            if target in names:
                matrix[i][names.index(target)] += p * survival
    inverse, start = inverse_of_one_minus(matrix), _start(model)
    blame = [
        failing[j] * sum(s * row[j] for s, row in zip(start, inverse, strict=True)) for j in range(len(names))
    ]
    return sum(blame), sum(
        b * Fraction(c.penalty or 0) for b, c in zip(blame, model.components.values(), strict=True)
    )


def simulated_failures(model, runs, seed=0):
    """The share of runs that fail, with its standard error."""
    draw = random.Random(seed)
    rows = {state: edges(model, state) for state in model.states}
    weights = {state: [float(p) for _, p, _ in row] for state, row in rows.items()}

    def fails(name):
        if group := model.groups.get(name):
            return (all if group.style == "fault-tolerant" else any)(map(fails, group.members))
        return draw.random() < model.components[name].failure_probability

    def run_fails():
        (state,) = draw.choices(list(model.start), list(model.start.values()))
        while state not in (END, ABORT):
            ((target, _, charged),) = draw.choices(rows[state], weights[state])
            if (charged and fails(state)) or draw.random() < model.transition_failures.get(state, {}).get(
                target, 0
            ):
                return True
            state = target
        return False

    share = sum(run_fails() for _ in range(runs)) / runs
    return share, math.sqrt(share * (1 - share) / runs)


def close(expected, rel=1e-9):
    """Relative alone: pytest's default absolute tolerance would pass any tiny probability."""
    return pytest.approx(float(expected), rel=rel, abs=0)
