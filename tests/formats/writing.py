"""Writing a code as text in many ways, with no help from the package's own writers."""

import json

import numpy as np

import qudit_qec as qq


def random_rows(n, q, count, rng):
    """Independent commuting rows (a|b) over a prime field: part of a graph state, scrambled."""
    graph = np.triu(rng.integers(q, size=(n, n)))
    a, b = np.eye(n, dtype=int)[:count], (graph + np.triu(graph, 1).T)[:count]
    swapped, order = rng.random(n) < 0.5, rng.permutation(n)
    a, b = np.where(swapped, b, a)[:, order], np.where(swapped, -a % q, b)[:, order]
    return np.hstack([a, b])


def pick(rng, *options):
    return options[rng.integers(len(options))]


class Writer:
    """Each form gives the lines of a text. Those in ``BY_LINE`` have a row on each."""

    def __init__(self, rows, q, rng):
        self.rows, self.q, self.rng, self.n = rows, q, rng, rows.shape[1] // 2
        self.code = qq.StabilizerCode(rows, q)

    def words(self, identity="I", power="^{}"):
        def letter(name, value):
            return "" if not value else name if value == 1 else name + power.format(value)

        def word(a, b):
            if self.q == 2 and a and b:
                return "Y"
            return letter("X", a) + letter("Z", b) or identity

        return [[word(a, b) for a, b in zip(*np.split(row, 2), strict=True)] for row in self.rows]

    def labelled(self, texts):
        label = pick(self.rng, "", "", "g{} = ", "S_{}: ", "({}) ", "Generator {}: ", "M{} ")
        return [label.format(i) + text for i, text in enumerate(texts, 1)]

    def numbers(self, joint, bar=None, each="{}"):
        halves = ([joint.join(map(each.format, h)) for h in np.split(r, 2)] for r in self.rows)
        return [(joint if bar is None else bar).join(pair) for pair in halves]

    def indexed_words(self, form):
        for row in self.words():
            parts = ((site, p) for site, w in enumerate(row) for p in w.replace("Z", " Z").split())
            yield [form.format(p[0], site) + p[1:] for site, p in parts if p != "I"]

    # Pauli strings, a row on each line

    def tensor(self):
        joint = pick(self.rng, "⊗", " ⊗ ", r" \otimes ")
        words = self.words(pick(self.rng, "I", "1", r"\mathbb{1}"), "^{{{}}}")
        return self.labelled(joint.join(row) for row in words)

    def spaced(self):
        words = self.words(pick(self.rng, "I", "_"))
        return self.labelled(pick(self.rng, " ", "  ", "\t").join(row) for row in words)

    def cells(self):
        joint = pick(self.rng, ",", ";", ", ")
        return [joint.join(row) for row in self.words()]

    def markdown(self):
        return [f"| g{i} | {' | '.join(row)} |" for i, row in enumerate(self.words())]

    def indexed(self):
        form, joint = pick(self.rng, "{}{}", "{}_{}", "{}_{{{}}}"), pick(self.rng, " ", "*", "")
        return self.labelled(map(joint.join, self.indexed_words(form)))

    def compact(self):
        return self.labelled(pick(self.rng, "", "+") + "".join(row) for row in self.words())

    def pennylane(self):
        return [" @ ".join(row) for row in self.indexed_words("{}({})")]

    def cirq(self):
        return ["*".join(row) for row in self.indexed_words("{}(q({}))")]

    def stim(self):
        return [f'stim.PauliString("+{"".join(row)}")' for row in self.words("_")]

    # Pauli strings, otherwise

    def latex_table(self):
        rows = [" & ".join(row) for row in self.words(power="^{{{}}}")]
        body = pick(self.rng, r" \\ ", " \\\\\n").join(rows)
        return [rf"\begin{{array}}{{{'c' * self.n}}}", *body.split("\n"), r"\end{array}"]

    def generated_by(self):
        return [r"$\mathcal{S} = \langle " + ", ".join(map("⊗".join, self.words())) + r" \rangle$"]

    def python_list(self):
        return f"stabilizers = {[*map('⊗'.join, self.words())]}".replace(", ", ",\n  ").split("\n")

    def numpy_strings(self):
        return str(np.array(["".join(row) for row in self.words()])).split("\n")

    def qiskit(self):
        return [f"PauliList({[''.join(row[::-1]) for row in self.words()]})"]

    # Matrices, a row on each line

    def plain(self):
        return self.labelled(
            self.numbers(pick(self.rng, " ", "\t", "  "), pick(self.rng, None, " | "))
        )

    def csv(self):
        return self.numbers(pick(self.rng, ",", ";"), each=pick(self.rng, "{}", '"{}"', "{}.0"))

    def packed(self):
        return self.labelled(self.numbers("", pick(self.rng, "", "|", " | ")))

    def brackets(self):
        return [f"[{row}]" for row in self.numbers(" ", "|")]

    def gap_display(self):
        return [" " + row.replace("0", ".") for row in self.numbers(" ")]

    # Matrices, otherwise

    def numpy(self):
        with np.printoptions(threshold=10**9):
            return pick(self.rng, str, repr)(self.rows.astype(pick(self.rng, int, float))).split(
                "\n"
            )

    def pandas(self):
        header = "   " + " ".join(map(str, range(2 * self.n)))
        return [header, *(f"{i}  {row}" for i, row in enumerate(self.numbers(" ")))]

    def matlab(self):
        return ("H = [" + pick(self.rng, "; ", ";\n", "\n").join(self.numbers(" ")) + "];").split(
            "\n"
        )

    def pmatrix(self):
        body = pick(self.rng, r" \\ ", " \\\\\n").join(self.numbers(" & "))
        return rf"\[ H = \begin{{pmatrix}} {body} \end{{pmatrix}} \]".split("\n")

    def sage(self):
        return [f"matrix(GF({self.q}), {self.rows.tolist()})"]

    def magma(self):
        head = f"M := Matrix(GF({self.q}), {len(self.rows)}, {2 * self.n}, ["
        return [
            head,
            *str(self.rows.ravel().tolist())[1:].replace("0, 1", "0,\n1").split("\n"),
            ");",
        ]

    def gap(self):
        root = {2: 1, 3: 2, 5: 2}[self.q]
        names = {pow(root, e, self.q): f"Z({self.q})^{e}" for e in range(self.q - 1)}
        names[0] = f"0*Z({self.q})"
        rows = ("[ " + ", ".join(names[value] for value in row) + " ]" for row in self.rows)
        return ("[ " + ",\n  ".join(rows) + " ]").split("\n")

    def json(self):
        document = {"n": self.n, "stabilizers": [*map("⊗".join, self.words())], "by": "me"}
        return json.dumps(document, indent=pick(self.rng, None, 2)).split("\n")


QUBITS_ONLY = ("compact", "pennylane", "cirq", "stim", "numpy_strings", "qiskit")
BY_LINE = ("tensor", "spaced", "cells", "markdown", "indexed", "compact", "pennylane", "cirq")
BY_LINE += ("stim", "plain", "csv", "packed", "brackets", "gap_display")
OTHERWISE = ("latex_table", "generated_by", "python_list", "numpy_strings", "qiskit", "numpy")
OTHERWISE += ("pandas", "matlab", "pmatrix", "sage", "magma", "gap", "json")


def decorated(lines, n, rng):
    """The lines with comments, empty lines, a title and a fence, at random."""
    found = []
    for line in lines:
        found += pick(rng, [], [], [], [""], ["# a remark, with XZ and 1 0 in it"], ["% more"])
        found.append(line + pick(rng, "", "", " ", "  # checked", " // ok"))
    found = [*pick(rng, [], ["My favourite code"], ["Stabilizer generators:"]), *found]
    found += pick(rng, [], ["from the lecture notes"])
    return [f"# n={n}", *pick(rng, found, ["```text", *found, "```"])]
