"""A drawn model: the judge's own numbers, and the AMPL text that clsc is given. The decimals as typed are the truth."""

from dataclasses import dataclass
from decimal import Context, Inexact
from numbers import Integral

from gmpy2 import mpq

ZERO = mpq(0)
_NO_LIMIT = mpq(10**24)  # in exact arithmetic a big M costs nothing
_WHOLLY = Context(prec=60, traps=[Inexact])


def exact(number):
    """A float stands for the decimal that it prints as."""
    if isinstance(number, float):
        return mpq(repr(float(number)))
    return mpq(int(number) if isinstance(number, Integral) else number)


def typed(number):
    value = _WHOLLY.divide(int(number.numerator), int(number.denominator)).normalize(_WHOLLY)
    return f"{value:f}" if abs(value) < 10**15 else f"{value:e}".replace("+", "")


class Sum:
    """A linear expression: a coefficient for each variable's name, and a constant."""

    def __init__(self, terms=(), constant=0):
        self.terms = {name: value for name, value in dict(terms).items() if value}
        self.constant = exact(constant)

    def __add__(self, other):
        other = as_sum(other)
        added = {name: self.terms.get(name, ZERO) + value for name, value in other.terms.items()}
        return Sum(self.terms | added, self.constant + other.constant)

    def __mul__(self, factor):
        factor = exact(factor)
        return Sum({name: factor * value for name, value in self.terms.items()}, factor * self.constant)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -as_sum(other)

    def __rsub__(self, other):
        return -self + other

    def at(self, values):
        return self.constant + sum(value * values[name] for name, value in self.terms.items())

    def size_at(self, values):
        return abs(self.constant) + sum(abs(value * values[name]) for name, value in self.terms.items())

    def __str__(self):
        parts = [(c, name if abs(c) == 1 else f"{typed(abs(c))}*{name}") for name, c in self.terms.items()]
        if self.constant or not parts:
            parts.append((self.constant, typed(abs(self.constant))))
        return " ".join(f"{'-' if value < 0 else '+'} {text}" for value, text in parts).removeprefix("+ ")


def as_sum(value):
    return value if isinstance(value, Sum) else Sum(constant=value)


@dataclass(frozen=True)
class Variable:
    low: mpq | None
    high: mpq | None
    integer: bool


@dataclass(frozen=True)
class Row:
    name: str
    body: Sum  # at most 0, or equal to it
    equal: bool


class Model:
    """Every objective must be bounded, and the settings of the integers few enough to list."""

    def __init__(self):
        self.variables = {}
        self.totals = {}  # name: what it stands for
        self.rows = []
        self.objectives = {}  # name: (1 to minimise or -1 to maximise, the expression)
        self.hidden = set()  # the variables that stand for terms and their cases, which clsc never hears of
        self.case_rows = []
        self._cases = []
        self._lines = []

    def binary(self, name, count):
        return self._declare(name, count, "binary", Variable(ZERO, mpq(1), True))

    def integer(self, name, count, low, high):
        return self._declare(name, count, f"integer, >= {low}, <= {high}", Variable(exact(low), exact(high), True))

    def continuous(self, name, count, low=0, high=None):
        low, high = (None if limit is None else exact(limit) for limit in (low, high))
        limits = [f"{sign} {typed(limit)}" for sign, limit in ((">=", low), ("<=", high)) if limit is not None]
        return self._declare(name, count, ", ".join(limits), Variable(low, high, False))

    def _declare(self, name, count, attributes, variable):
        names = [f"{name}[{i + 1}]" for i in range(count)]
        self.variables |= dict.fromkeys(names, variable)
        self._lines += [f"var {name} {{1..{count}}} {attributes};"] if count else []
        return [Sum({entry: mpq(1)}) for entry in names]

    def total(self, name, expression, by_row=False):
        """A defined variable or, `by_row`, a free variable with an equality."""
        self.totals[name] = as_sum(expression)
        if by_row:
            self._lines += [f"var {name};", f"subject to Define_{name}: {name} = {self.totals[name]};"]
        else:
            self._lines.append(f"var {name} = {self.totals[name]};")
        return Sum({name: mpq(1)})

    def require(self, left, relation, right):
        name = f"R{len(self.rows) + 1}"
        self._lines.append(f"subject to {name}: {as_sum(left)} {relation} {as_sum(right)};")
        self.rows.append(row(name, left, relation, right))

    def term(self, text, *cases):
        """A term that is never negative. Each case is a list of sums that are at most 0 in it, and the value there."""
        name = f"({text})"
        value = Sum({name: mpq(1)})
        if name not in self.variables:
            self.variables[name] = Variable(ZERO, None, False)
            self.hidden.add(name)
            self._one_of(name, [(conditions, as_sum(result)) for conditions, result in cases])
        return value

    def logic(self, text, *cases):
        """A constraint that holds if in one of the cases each sum is at most 0."""
        self._lines.append(f"subject to L{len(self._cases) + 1}: {text};")
        self._one_of(None, [(conditions, None) for conditions in cases])

    def ranged(self, name, text, *intervals):
        """A variable that is declared `in` a set, which is the union of these intervals."""
        (x,) = self._declare(name, 1, f"in {text}", Variable(ZERO, None, False))
        self._one_of(None, [([low - x, x - high], None) for low, high in intervals])
        return x

    def _one_of(self, name, cases):
        """The cases are listed with the settings of the integers, as the digits of a binary number."""
        digits = [f"case {len(self._cases)}.{k}" for k in range((len(cases) - 1).bit_length())]
        self.variables |= dict.fromkeys(digits, Variable(ZERO, mpq(1), True))
        self.hidden.update(digits)
        self._cases.append((name, cases))
        for number in range(2 ** len(digits)):
            off = sum(1 - Sum({d: 1}) if number >> k & 1 else Sum({d: 1}) for k, d in enumerate(digits))
            conditions, result = cases[number] if number < len(cases) else ([as_sum(1)], None)
            both_ways = [Sum({name: 1}) - result, result - Sum({name: 1})] if result is not None else []
            self.case_rows += [Row("a case", body - _NO_LIMIT * off, False) for body in (*conditions, *both_ways)]

    def complete(self, values):
        """Put each term's value among a solution's. Gives the rows of the cases that the solution is nearest to."""
        rows = []
        for name, cases in self._cases:
            conditions, result = min(cases, key=lambda case: max(body.at(values) for body in case[0]))
            rows += [Row(name or "a logic constraint", body, False) for body in conditions]
            if name:
                values[name] = result.at(values)
        return rows

    def sizes(self, values):
        """The values, but for each term the size of what it is made of, since abs(x - y) is no more exact than x."""
        sizes = dict(values)
        for name, cases in self._cases:
            if name:
                sizes[name] = max(abs(values[name]), min(result.size_at(sizes) for _, result in cases))
        return sizes

    def minimize(self, name, expression):
        self.objectives[name] = (1, as_sum(expression))
        self._lines.append(f"minimize {name}: {as_sum(expression)};")

    def maximize(self, name, expression):
        self.objectives[name] = (-1, as_sum(expression))
        self._lines.append(f"maximize {name}: {as_sum(expression)};")

    def expanded(self, expression):
        """The same, without totals."""
        plain = Sum({name: c for name, c in expression.terms.items() if name not in self.totals}, expression.constant)
        return sum((c * self.expanded(self.totals[n]) for n, c in expression.terms.items() if n in self.totals), plain)

    def minimised(self, objective):
        sign, expression = self.objectives[objective]
        return sign * self.expanded(expression)

    def is_discrete(self, objective):
        return all(self.variables[name].integer for name in self.minimised(objective).terms)

    def __str__(self):
        return "\n".join(self._lines) + "\n"


def row(name, left, relation, right):
    return Row(name, {"<=": 1, "=": 1, ">=": -1}[relation] * (as_sum(left) - right), relation == "=")
