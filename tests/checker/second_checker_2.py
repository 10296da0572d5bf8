"""Version 2 of the second checker, after docs/reference/functions.md. It has no algebraic bounds.

The values of functions come from Arb. Atom k is the name "#k", and weight k the name "~k". An
expression carries its atoms as it carries its poles, so their names stand in its set of poles.
A range is a pair whose unbounded ends are infinite floats.
"""

from collections import Counter
from fractions import Fraction
from functools import reduce
from math import ceil, factorial, floor, inf

from flint import arb, ctx, fmpq

from tests.checker import second_checker as first
from tests.checker.second_checker import ONE, Expr, Invalid, by, literal, need, plus

HALF = Fraction(1, 2)
DOMAINS = dict.fromkeys(["exp", "sin", "cos", "atan", "erf"], (-inf, inf))
DOMAINS |= dict.fromkeys(["root", "log", "power"], (0, inf)) | {"asin": (-1, 1), "acos": (-1, 1)}
SYNONYMS = {"ln": "log", "arctan": "atan", "arccos": "acos", "arcsin": "asin", "π": "pi"}
FUNCTIONS = {*DOMAINS, "sqrt", "abs", "min", "max"} - {"root", "power"}


# Expressions


def symbol(name):
    return Expr({(name,): Fraction(1)})


def minus(p, q):
    return plus(p, q, -1)


def negative(e):
    return by(literal(-1), e)


def raised(e, n):
    base = first.inverse(e) if n < 0 else e
    return reduce(by, [base] * abs(n), Expr(ONE, Counter(), base.poles, base.fixed))


def reciprocal(e):
    """That of 0 is undefined everywhere, and no error."""
    return first.inverse(e._replace(fixed=True))


def carrying(e, *others):
    return reduce(lambda p, q: plus(p, by(literal(0), q._replace(bottom=Counter()))), others, e)


def atoms(e):
    return frozenset(name for name in e.poles if isinstance(name, str))


def number_in(e):
    return e.top.get((), Fraction(0)) if set(e.top) <= {()} and not e.poles else None


def key(e):
    return frozenset(e.top.items()), frozenset(e.bottom.items()), e.poles


def substituted(e, values):
    """None if an atom of e has no value."""
    if not atoms(e) <= values.keys():
        return None

    def put(p):
        terms = ([literal(c), *(values.get(n) or symbol(n) for n in m)] for m, c in p.items())
        return reduce(plus, (reduce(by, factors) for factors in terms), literal(0))

    result = carrying(put(e.top), *(values[name] for name in atoms(e)))
    for pole in e.poles - atoms(e):
        result = by(result, raised(reciprocal(put(dict(pole))), e.bottom[pole]))
    return result


# Intervals are pairs of Fractions.


def hull(*values):
    return min(values), max(values)


def i_times(x, y):
    return hull(*(a * b for a in x for b in y))


def i_power(x, n):
    return hull(*(a**n for a in x), *([0] if n and x[0] < 0 < x[1] else []))


def i_over(x, y):
    if y[0] <= 0 <= y[1]:
        raise ZeroDivisionError
    return i_times(x, [1 / Fraction(b) for b in y])


def i_polynomial(p, intervals):
    terms = [
        reduce(i_times, (i_power(intervals[n], e) for n, e in Counter(m).items()), (c, c))
        for m, c in p.items()
    ]
    return sum(t[0] for t in terms), sum(t[1] for t in terms)


def at(kind, u=0, p=None):
    """An interval around a function's value."""
    if kind == "root" and (u in (0, 1) or p == HALF):
        top, bottom = (fmpq(n).p.isqrt() for n in Fraction(u).as_integer_ratio())
        if (exact := Fraction(int(top), int(bottom))) ** 2 == u:
            return exact, exact
    if (kind == "log" and u <= 0) or (kind == "exp" and u > 1000):
        raise ZeroDivisionError
    if kind == "exp" and u < -1000:
        return 0, at("exp", -1000)[1]
    with ctx.workprec(200):
        x = arb(fmpq(*u.as_integer_ratio()))
        if kind == "root":
            y = x ** arb(fmpq(*p.as_integer_ratio()))
        else:
            y = arb.pi() if kind == "pi" else getattr(x, kind)()
        ends = [end.man_exp() for end in (y.lower(), y.upper())]
    return tuple(int(m) * Fraction(2) ** int(e) for m, e in ends)


def image(kind, x, p=None):
    values = [*at(kind, x[0], p), *at(kind, x[1], p)]
    if kind in ("sin", "cos"):
        low, high = i_over((2 * x[0], 2 * x[1]), at("pi"))  # in quarter turns
        for k in range(ceil(low), floor(high) + 1)[:4]:
            values += {1: [1], 3: [-1]}.get((k + (kind == "cos")) % 4, [])
        values = [max(-1, min(1, value)) for value in values]
    return hull(*map(Fraction, values))


def derivative(kind, order, x, p):
    if order == 0 or kind == "exp":
        return image(kind, x, p)
    if kind in ("sin", "cos"):
        turns = (order + (kind == "cos")) % 4
        return i_times(image("cos" if turns % 2 else "sin", x), [1 if turns < 2 else -1])

    def values(polynomial):
        return i_polynomial(polynomial, {"u": x})

    def prime(polynomial):
        return {m[1:]: len(m) * c for m, c in polynomial.items() if m}

    u, uu = ("u",), ("u", "u")
    if kind == "root":
        A, B, g = {u: 1}, {(): p - 1}, i_over(i_times(image(kind, x, p), [p]), x)
    elif kind == "log":
        A, B, g = {u: 1}, {(): -1}, i_over([1], x)
    elif kind == "atan":
        A, B, g = {(): 1, uu: 1}, {u: -2}, i_over([1], values({(): 1, uu: 1}))
    elif kind == "erf":
        A, B = ONE, {u: -2}
        g = i_over(i_times(image("exp", values({uu: -1})), [2]), image("root", at("pi"), HALF))
    else:
        A, B = {(): 1, uu: -1}, {u: 1}
        g = i_over([1 if kind == "asin" else -1], image("root", values(A), HALF))
    P = ONE
    for k in range(order - 1):
        P = first.add(first.mul(A, prime(P)), first.mul(first.add(B, first.scale(-k, prime(A))), P))
    return i_over(i_times(g, values(P)), i_power(values(A), order - 1))


# Curves are expressions in the name "u".

U = symbol("u")


def in_powers(d, coefficients):
    return reduce(plus, (by(literal(c), raised(d, k)) for k, c in enumerate(coefficients)))


def length(c):
    return min(100, max(n.bit_length() for n in c.as_integer_ratio()))


def taylor(kind, x, p, degree):
    c = min(x, key=lambda end: (len(set(at(kind, end, p))) > 1, length(end), abs(end)))
    sign = 1 if c == x[0] else -1
    coefficients = [
        i_times(derivative(kind, k, x if k == degree else (c, c), p), [Fraction(sign**k, n)])
        for k, n in enumerate(map(factorial, range(degree + 1)))
    ]
    d = by(literal(sign), minus(U, literal(c)))
    return [in_powers(d, side) for side in zip(*coefficients, strict=True)]


def rough(kind, x, p, degree):
    a, b = x

    def secant(side):
        left, right = at(kind, a, p)[side], at(kind, b, p)[side]
        return in_powers(minus(U, literal(a)), [left, (right - left) / (b - a)])

    def series(d):
        return in_powers(d, [Fraction(1, factorial(k)) for k in range(degree + 1)])

    if kind == "exp" and b <= 1000:
        b = max(b, -1000)
        return literal(0), by(literal(at(kind, b)[1]), reciprocal(series(minus(literal(b), U))))
    if kind == "exp":
        a = min(a, 1000)
        lower = a >= -1000 and by(literal(at(kind, a)[0]), series(minus(U, literal(a))))
        return lower or literal(0), None
    if kind == "log":
        c = Fraction(min((end for end in x if 0 < end < inf), key=length, default=1))
        low, high = at(kind, c)
        return in_powers(reciprocal(U), [low + 1, -c]), in_powers(U, [high - 1, 1 / c])
    if kind == "root" and b < inf:
        return secant(0), literal(at(kind, b, p)[1])
    if kind == "root":
        c = a or 1
        tangent = by(literal(at(kind, c, p)[1]), in_powers(U, [1 - p, p / c]))
        return literal(at(kind, a, p)[0]), tangent
    if kind in ("atan", "erf"):
        most = at("pi")[1] / 2 if kind == "atan" else 1
        ends = -most if a == -inf else at(kind, a)[0], most if b == inf else at(kind, b)[1]
        return [*map(literal, ends)]
    lower, upper = map(literal, (-1, 1) if inf in (-a, b) else image(kind, x))
    if kind in ("asin", "acos") and (b <= 0 or a >= 0):
        return (secant(0), upper) if (b <= 0) == (kind == "asin") else (lower, secant(1))
    return lower, upper


def curves(kind, x, p, degree):
    if inf in (-x[0], x[1]):
        return rough(kind, x, p, degree)

    def gap(pair):
        middle = {"u": literal((x[0] + x[1]) / 2)}
        return number_in(substituted(minus(pair[1], pair[0]), middle)) if pair[1] else inf

    try:
        if x[0] == x[1]:
            return [*map(literal, image(kind, x, p))]
        return min(taylor(kind, x, p, degree), rough(kind, x, p, degree), key=gap)
    except ZeroDivisionError:
        return rough(kind, x, p, degree)


# The model


class Model(first.Model):
    def __init__(self, lines):
        self.version, self.atoms, self.functions, self.used = 1, {}, {}, set()
        self.declared, self.kinks, self.requirements = {}, [], {}
        self.excluded, self.evident = set(), set()
        super().__init__(lines)

    def has_variable(self, e):
        return any(name in self.variables for m in e.top for name in m)

    def column(self, name):
        self.variables.append(name)
        return symbol(name)

    def taken(self):
        return {*self.names, *self.functions, *self.used}

    def keyword(self, word):
        own = self.tokens[0] in {*self.names, *self.functions} or self.tokens[1:2] == [":"]
        if self.tokens[0].lower() == word and not own:
            self.used.add(self.tokens.pop(0))
            self.version = 2
            return True

    def statement(self):
        if self.take("param"):
            self.parameter()
        elif (free := self.keyword("free")) or self.take("var"):
            more = True
            while more:
                name, more = self.new_name(self.taken()), self.take(",")
                x, self.declared[name] = self.column(name), free
                self.names[name] = minus(x, self.column(f"-{name}")) if free else x
        elif self.keyword("require"):
            self.requirement()
            while self.take("and"):
                self.requirement()
        elif self.take("let"):
            self.let()
        elif self.tokens[0] in ("maximize", "minimize"):
            super().statement()
        else:
            self.row()

    def parameter(self):
        name, _, bracket = self.new_name(()), self.expect("in"), self.expect("[", "(")
        if self.tokens[:2] == ["-", "inf"]:
            self.tokens, self.version, low = self.tokens[2:], 2, None
        else:
            need(bracket == "[", "an open end")
            low = self.sum()
        self.expect(",")
        high = None if self.take("inf") else self.sum()
        self.expect("]", "]" if high else ")")
        need(name not in self.taken(), "bad name")
        if low and high and number_in(low) is not None and number_in(low) == number_in(high):
            self.names[name] = low._replace(fixed=True)
            return
        self.names[name], self.box[name] = symbol(name), None
        low, high = low and self.end(low, name, -1), high and self.end(high, name, 1)
        need(low is None or high is None or low < high, "empty range")
        self.box[name] = low, high

    def end(self, e, name, sign):
        if number_in(e) is not None:
            return number_in(e)
        point = Point(self, {})
        need(not self.has_variable(e) and point.value(e), "the end is not a number")
        self.require(by(literal(sign), minus(e, symbol(name))))
        furthest = max(sign * c for c in point.interval(point.value(e)))
        return sign * Fraction(ceil(furthest * 10**6) + 1, 10**6)

    def let(self):
        name, arguments = self.new_name(()), []
        if self.take("("):
            while not arguments or self.take(","):
                arguments.append(self.new_name(arguments))
            self.expect(")")
        self.expect("=")
        if arguments:
            body, self.tokens, self.version = self.tokens, [], 2
            known = {*arguments, *self.names, *self.functions}
            self.used |= {word for word in body if word not in known and word.isidentifier()}
            need(name not in self.taken(), "bad name")
            self.functions[name] = arguments, body, dict(self.names)
        else:
            value = self.sum()
            need(name not in self.taken(), "bad name")
            self.names[name] = value

    def requirement(self):
        left, relation, right = self.sum(), self.expect("<=", ">=", "=", "<", ">"), self.sum()
        g = minus(left, right) if ">" in relation else minus(right, left)
        need(not self.has_variable(g), "a variable in a require line")
        self.require(carrying(g, reciprocal(g)) if relation in "<>" else g)
        if relation == "=":
            self.require(negative(g))

    def require(self, g):
        self.excluded |= g.poles - atoms(g)
        domains = [c for name in self.atoms if name in g.poles for c in self.domain(name)]
        for condition in (g, *domains):
            wall = self.wall(condition)
            self.requirements.setdefault(key(wall), wall)

    def domain(self, name):
        kind, arguments = self.atoms[name]
        low, high = DOMAINS.get(kind, (-inf, inf))
        above = [minus(arguments[0], literal(low))] if low > -inf else []
        return above + ([minus(literal(high), arguments[0])] if high < inf else [])

    def row(self):
        if self.tokens[1:2] == [":"]:
            self.labels.add(self.new_name(self.labels))
            self.expect(":")
        rows, guards = self.relation(), []
        while self.take("and" if guards else "when"):
            for g in self.relation():
                need(not self.has_variable(g), "bad guard")
                rows = [carrying(row, g) for row in rows]
                guards.append(self.wall(g).top)
                if g.poles or not self.is_affine(guards[-1]):
                    self.version = 2
                if not self.is_affine(guards[-1]):
                    self.step(g)
        self.rows += [(row, guards) for row in rows]

    def is_affine(self, p):
        return all(len(m) <= 1 and set(m) <= self.box.keys() for m in p)

    def leading(self, p):
        order = [*self.box, *self.atoms][::-1]
        return p[max(p, key=lambda m: [m.count(name) for name in order])]

    def wall(self, e):
        """With the atoms of e."""
        p = first.mul(e.top, *(dict(factor) for factor, n in e.bottom.items() if n % 2))
        return Expr(p and first.scale(1 / abs(Fraction(self.leading(p))), p), Counter(), atoms(e))

    def step(self, g):
        wall = self.wall(g)
        if set(wall.top) <= {()}:
            return literal(int(wall.top.get((), 0) > 0))
        if self.leading(wall.top) > 0:
            return self.apply("switch", wall)
        return minus(literal(1), self.apply("switch", negative(wall)))

    def apply(self, kind, *arguments):
        need(not any(map(self.has_variable, arguments)), "a function of a variable")
        if kind in DOMAINS and not arguments[0].fixed and number_in(arguments[0]) is not None:
            low, high = DOMAINS[kind]
            need(low <= number_in(arguments[0]) <= high, "outside the domain")
        if kind == "log":
            arguments = (carrying(arguments[0], first.inverse(arguments[0])),)
        keys = [*map(key, arguments)]
        same = (n for n, (k, a) in self.atoms.items() if (k, [*map(key, a)]) == (kind, keys))
        name = next(same, f"#{len(self.atoms)}")
        self.atoms.setdefault(name, (kind, arguments))
        return carrying(symbol(name)._replace(poles=frozenset([name])), *arguments[:2])

    def power(self):
        if sign := self.take("+", "-"):
            return by(literal(1 if sign == "+" else -1), self.power())
        u = self.atom()
        if not self.take("^"):
            return u
        v = self.power()
        p = number_in(v)
        if p is not None and p.denominator == 1:
            need(p in (0, 1) or not self.has_variable(u), "a power of a variable")
            return carrying(raised(u, int(p)), v)
        self.version = 2
        if p is not None:
            return by(self.apply("root", u, literal(p - floor(p))), raised(u, floor(p)))
        for name, (kind, arguments) in self.atoms.items():
            is_e = kind == "exp" and number_in(arguments[0]) == 1
            if is_e and key(u) == key(symbol(name)._replace(poles=frozenset([name]))):
                return self.apply("exp", v)
        positive = self.apply("exp", by(v, self.apply("log", u._replace(fixed=True))))
        return positive if (number_in(u) or 0) > 0 else self.apply("power", u, v, positive)

    def atom(self):
        word = self.tokens[0] if self.tokens else ""
        name = SYNONYMS.get(word, word)
        if word in self.names or not (word in self.functions or name in {*FUNCTIONS, "pi", "e"}):
            return super().atom()
        self.tokens.pop(0)
        self.version = 2
        if word not in self.functions:
            need(name not in self.functions, "a function of the model's has that name")
            self.used |= {word, name}
            if name in ("pi", "e"):
                return self.apply("pi") if name == "pi" else self.apply("exp", literal(1))
        _, given = self.expect("("), [self.sum()]
        while self.take(","):
            given.append(self.sum())
        self.expect(")")
        return self.own(word, given) if word in self.functions else self.built_in(name, given)

    def own(self, name, given):
        arguments, body, names = self.functions[name]
        need(len(given) == len(arguments), "wrong number of arguments")
        saved = self.tokens, self.names
        self.tokens, self.names = list(body), names | dict(zip(arguments, given, strict=True))
        value = self.sum()
        need(not self.tokens, "expected the end of the line")
        self.tokens, self.names = saved
        return carrying(value, *given)

    def built_in(self, name, given):
        need(name in ("min", "max") or len(given) == 1, "wrong number of arguments")
        if name == "sqrt":
            return self.apply("root", given[0], literal(HALF))
        if name in DOMAINS:
            return self.apply(name, *given)
        sign = literal(-1 if name == "min" else 1)
        value = self.extreme(sign, [given[0], negative(given[0])] if name == "abs" else given)
        for c in [literal(0)] if name == "abs" else given:
            if number_in(c) is not None and not self.has_variable(value):
                self.evident.add(key(self.wall(by(sign, minus(value, c)))))
        return value

    def extreme(self, sign, given):
        if len(given) == 1:
            return given[0]
        if not any(map(self.has_variable, given)):
            half = len(given) // 2
            u, v = self.extreme(sign, given[:half]), self.extreme(sign, given[half:])
            return plus(v, by(self.step(by(sign, minus(u, v))), minus(u, v)))
        given = sorted(given, key=lambda e: len({frozenset(m) & {*self.variables} for m in e.top}))
        name = f"kink {len(self.kinks)}"
        self.kinks.append((name, sign, given))
        value = carrying(plus(given[0], by(sign, self.column(name))), *given)
        self.rows += [(by(sign, minus(value, other)), []) for other in given[1:]]
        return value

    def facts(self):
        facts = list(self.requirements.values())
        for kind, arguments in self.atoms.values():
            if kind == "switch":
                s = self.apply(kind, *arguments)
                facts += [by(s, *arguments), by(minus(s, literal(1)), *arguments)]
        return [(by(f, x), []) for f in facts for x in (literal(1), *map(symbol, self.variables))]


# Proofs


class Local:
    def __init__(self, model, cell, degree):
        self.model, self.cell, self.values = model, list(cell), {}
        for name, (kind, arguments) in model.atoms.items():
            given = [substituted(u, self.values) for u in arguments[:2]]
            defined = all(given) and all(map(self.holds, model.domain(name)))
            if defined and (value := self.replacement(kind, given, arguments, degree)):
                self.values[name] = carrying(value, *given)

    def holds(self, g):
        known = key(self.model.wall(g)) in {*self.model.requirements, *self.model.evident}
        return known or self.range(substituted(g, self.values))[0] >= 0

    def range(self, e):
        both = e.top, first.multiplied_out(e.bottom)
        degrees = [max(first.degree(p, s.names) for p in both) for s in self.cell]
        top, bottom = (first.expander(self.cell)(p, degrees) for p in both)
        if not bottom or min(bottom.values()) < 0 < max(bottom.values()):
            return -inf, inf
        sign = 1 if min(bottom.values()) > 0 else -1
        return hull(
            *(Fraction(top.get(m, 0)) / d for m, d in bottom.items()),
            *(inf if sign * n > 0 else -inf for m, n in top.items() if m not in bottom),
        )

    def weight(self, last):
        name = f"~{len(self.cell)}"
        self.cell.append(first.Simplex([name], [(1, Fraction(0)), (last, Fraction(1))]))
        return symbol(name)

    def mixture(self, lower, upper, u=None):
        equal = upper and key(lower) == key(upper)
        lower, upper = (curve and substituted(curve, {"u": u}) for curve in (lower, upper))
        if not upper:
            return plus(lower, self.weight(0))
        return lower if equal else plus(lower, by(self.weight(1), minus(upper, lower)))

    def replacement(self, kind, given, arguments, degree):
        if kind == "pi":
            return self.mixture(*map(literal, at("pi")))
        a, b = self.range(given[0])
        if kind == "switch":
            return literal(1) if a >= 0 else literal(0) if b <= 0 else self.weight(1)
        if kind == "power":
            p = self.range(given[1])[0]
            if a <= 0 <= b <= 1 and p > 0:
                return self.mixture(literal(0), literal(at("root", b, min(p, HALF))[1]))
            return substituted(arguments[2], self.values)
        a, b = (max(a, DOMAINS[kind][0]), min(b, DOMAINS[kind][1]))
        if a > b:
            return None
        x = [end if abs(end) == inf else Fraction(end) for end in (a, b)]
        p = number_in(given[1]) if kind == "root" else None
        return self.mixture(*curves(kind, x, p, degree), given[0])

    def row(self, f, guards):
        value = substituted(f, self.values)
        need(value, "a row has no replacement")
        for guard in guards:
            if not self.model.is_affine(guard):
                value = by(self.step(guard, atoms(f)), value)
        for pole in value.poles & self.model.excluded:
            if pole and all(set(m) <= self.model.box.keys() for m, _ in pole):
                a, b = self.range(Expr(dict(pole)))
                if a >= 0 or b <= 0:
                    value = without(value, pole, 1 if a >= 0 else -1)
        return value, [guard for guard in guards if self.model.is_affine(guard)]

    def step(self, guard, carried):
        if self.range(substituted(Expr(guard), self.values))[0] >= 0:
            return literal(1)
        for name, s in self.values.items():
            kind, arguments = self.model.atoms[name]
            is_switch = kind == "switch" and atoms(arguments[0]) <= carried
            if is_switch and guard in (arguments[0].top, negative(arguments[0]).top):
                return s if guard == arguments[0].top else minus(literal(1), s)
        raise Invalid("a guard has no switch")


def divided(p, factor):
    """By long division. None if there is a remainder."""
    names, result = sorted({name for m in (*p, *factor) for name in m}), {}

    def leading(q):
        return max(q, key=lambda m: [m.count(name) for name in names])

    while p:
        m, n = leading(p), leading(factor)
        if not Counter(n) <= Counter(m):
            return None
        term = {tuple((Counter(m) - Counter(n)).elements()): Fraction(p[m]) / factor[n]}
        result, p = result | term, first.add(p, first.scale(-1, first.times(term, factor)))
    return result


def without(e, pole, sign):
    top, power = e.top, e.bottom[pole]
    while power and (smaller := divided(top, dict(pole))) is not None:
        top, power = smaller, power - 1
    bottom = Counter({factor: n for factor, n in e.bottom.items() if factor != pole})
    return Expr(first.scale(sign**power, top), bottom, e.poles - {pole})


def leaf_rule(model, cell, rows, fields, excepted):
    degree = 2
    if fields and fields[0].startswith("^") and model.version == 2:
        need(fields[0][1:].isdecimal() and int(fields[0][1:]) <= 8, "bad degree of enclosures")
        degree, fields = int(fields[0][1:]), fields[1:]
    local, every = Local(model, cell, degree), rows + model.facts()
    used = set(first.multipliers(local.cell, fields, len(every)))
    if any(j != 1 and j < len(rows) for j in used):
        used.add(0)
    local_rows = [local.row(*row) if j in used else (literal(0), []) for j, row in enumerate(every)]
    first.leaf_rule(local.cell, local_rows, fields, excepted)


# Witnesses


class Point:
    """Each value is an expression in the names of `intervals`. Points may share those."""

    def __init__(self, model, values, intervals=None):
        self.values, self.intervals = values, {} if intervals is None else intervals
        for name, (kind, arguments) in model.atoms.items():
            given = [self.value(u) for u in arguments[:2]]
            defined = all(given) and all(map(self.holds, model.domain(name)))
            if defined and (value := self.atom(kind, given, arguments)):
                self.values[name] = value

    def atom(self, kind, given, arguments):
        if kind == "switch":
            return literal(int(self.sign(given[0]) > 0))
        if kind == "power" and self.sign(given[0]) > 0:
            return self.value(arguments[2])
        if kind == "power":
            return literal(0) if self.sign(given[1]) > 0 else None
        try:
            p = number_in(given[1]) if kind == "root" else None
            low, high = at("pi") if kind == "pi" else image(kind, self.interval(given[0]), p)
        except ZeroDivisionError:
            raise Invalid("beyond the limit of exp") from None
        if low == high:
            return literal(low)
        parts = [(sorted(u.top.items()), sorted(map(sorted, u.bottom.elements()))) for u in given]
        name = f"{kind} of {parts}"
        self.intervals[name] = low, high
        return symbol(name)

    def value(self, e):
        polynomials = [e.top, *map(dict, e.poles - atoms(e))]
        if not {name for p in polynomials for m in p for name in m} <= self.values.keys():
            return None
        value = substituted(e, self.values)
        if value and all(self.sign(Expr(dict(pole))) for pole in value.poles):
            return value._replace(poles=frozenset(value.bottom))

    def interval(self, e):
        factors = (i_polynomial(dict(factor), self.intervals) for factor in e.bottom.elements())
        return reduce(i_over, factors, i_polynomial(e.top, self.intervals))

    def sign(self, e):
        low, high = self.interval(e)
        need(low > 0 or high < 0 or low == high, "a sign is in doubt")
        return (low > 0) - (high < 0)

    def holds(self, e):
        value = self.value(e)
        return value and self.sign(value) >= 0


def check_witness(model, rows, records):
    need(
        [record[:1] for record in records] == [[n] for n in (*model.box, *model.declared)], "names"
    )
    values, intervals = {}, {}
    for name, *words in records:
        text = " ".join(words)
        if name in model.box:
            t, (low, high) = first.number(text), model.box[name]
            need((low is None or low <= t) and (high is None or t <= high), "out of range")
            values[name] = literal(t)
        else:
            need(text.isascii(), "bad entry")
            entry = Model([f"maximize {text}"])
            values[name] = Point(entry, {}, intervals).value(entry.objective)
            values[f"-{name}"] = literal(0)
            need(values[name], "an undefined entry")
    point = Point(model, values, intervals)
    for name, free in model.declared.items():
        need(free or point.holds(symbol(name)), "a negative variable")
    for name, sign, given in model.kinks:
        values[name] = literal(0)
        for lead in [point.value(by(sign, minus(other, given[0]))) for other in given]:
            if lead and point.sign(minus(lead, values[name])) > 0:
                values[name] = lead
    need(all(map(point.holds, model.requirements.values())), "a requirement")
    need(all(point.value(reciprocal(Expr(dict(p)))) for p in model.excluded), "an excluded pole")
    need(point.holds(rows[0][0]), "the objective")
    for f, guards in rows:
        if point.value(f) and all(point.holds(Expr(guard)) for guard in guards):
            need(point.holds(f), "a row")
    return 0


def check(path, witness=False, bound=None, every=1):
    """Return (kind, relation, bound, cells), or raise Invalid."""
    version, claimed, lines, records = first.read(path, witness)
    if version == "1" or (model := Model(lines)).version == 1:
        return first.check(path, witness, bound, every)
    rules = {"rule": lambda *leaf: leaf_rule(model, *leaf), "witness_rule": check_witness}
    return first.verdict(model, claimed, records, witness, bound, every, **rules)
