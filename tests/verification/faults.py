"""Decoders that are right but for one kind of pattern, which uniform draws almost never meet."""

import numpy as np

import qudit_qec as qq


def is_run(flags, length):
    """For each row, whether exactly so many flags are set, and side by side."""
    first = flags.argmax(axis=1)
    last = flags.shape[1] - 1 - flags[:, ::-1].argmax(axis=1)
    return (flags.sum(axis=1) == length) & (last - first == length - 1)


def faults_of(code):
    """For each fault, which rows of the errors (a|b) and the erased sites it strikes."""
    honest = qq.decoder_for(code)
    t, most, n = honest.radius, honest.max_erasures, code.n

    def hit(a, b):
        return (a != 0) | (b != 0)

    def full(a, b, lost):
        return (hit(a, b).sum(axis=1) == t) & ~lost.any(axis=1)

    def equal(a, b, lost):
        largest = (a * code.q + b).max(axis=1, keepdims=True)
        return full(a, b, lost) & ((a * code.q + b == largest).sum(axis=1) == t)

    def part_of(pauli, sites):
        wanted = np.zeros((2, n), int)
        wanted[:, sites] = np.array([pauli.a, pauli.b], int)[:, sites]
        return lambda a, b, lost: (a == wanted[0]).all(axis=1) & (b == wanted[1]).all(axis=1)

    logical, stabilizer = code.logical_x[0], code.generators[-1]
    light = qq.load_code(code.name).distance_bounds().witness or code.logical_z[0]
    return {
        "a burst of errors": lambda a, b, lost: full(a, b, lost) & is_run(hit(a, b), t),
        "one burst of errors": lambda a, b, lost: is_run(hit(a, b), t) & hit(a, b)[:, 41],
        "a burst of pure Z": lambda a, b, lost: is_run(b != 0, t) & ~a.any(axis=1),
        "a burst of erasures": lambda a, b, lost: is_run(lost, most),
        "one burst of erasures": lambda a, b, lost: is_run(lost, most) & lost[:, 41] & ~lost[:, 40],
        "an error beside erasures": lambda a, b, lost: (
            is_run(lost, most - 2) & is_run(lost | hit(a, b), most - 1)
        ),
        "errors at both ends": lambda a, b, lost: full(a, b, lost) & hit(a, b)[:, [0, -1]].all(1),
        "the last errors": lambda a, b, lost: hit(a, b)[:, -t:].all(axis=1),
        "erasures at both ends": lambda a, b, lost: lost[:, [0, -1]].all(1) & (lost.sum(1) == 2),
        "equal values": equal,
        "equal values of 1": lambda a, b, lost: equal(a, b, lost) & (a.max(1) == 1) & ~b.any(1),
        "pure X": lambda a, b, lost: full(a, b, lost) & ~b.any(axis=1),
        "pure Z": lambda a, b, lost: full(a, b, lost) & ~a.any(axis=1),
        "unharmed erased sites": lambda a, b, lost: (lost.sum(1) == most) & ~hit(a, b).any(axis=1),
        "an error and unharmed erased sites": lambda a, b, lost: (
            (lost.sum(axis=1) == most - 2) & hit(a, b).any(1) & ~(hit(a, b) & lost).any(axis=1)
        ),
        "the front of a logical": part_of(logical, list(logical.support[:t])),
        "the back of a light logical": part_of(light, list(light.support[-t:])),
        "the front of a stabilizer": part_of(stabilizer, list(stabilizer.support[:t])),
    }


class Faulty:
    """A user's decoder that gives up where one of the faults strikes, and notes which did."""

    def __init__(self, code, faults):
        self.honest, self.faults, self.met = qq.decoder_for(code), faults, set()
        self.radius, self.designed_distance = self.honest.radius, self.honest.designed_distance

    def decode_batch(self, syndromes, erased):
        errors, solved = self.honest.decode_batch(syndromes, erased)
        a, b = np.split(np.array(errors, int), 2, axis=1)
        for name, strikes in self.faults.items():
            struck = strikes(a, b, erased)
            solved &= ~struck
            if struck.any():
                self.met.add(name)
        return errors, solved

    def decode(self, syndrome, erasures):
        erased = np.isin(np.arange(self.honest.code.n), erasures)
        errors, solved = self.decode_batch(syndrome[None], erased[None])
        return qq.Pauli(*np.split(errors[0], 2)) if solved[0] else None
