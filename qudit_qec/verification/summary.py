"""What is known about a code, gathered in one place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.decoders import METHODS
from qudit_qec.codes.distance.bounds import Distance
from qudit_qec.codes.distance.enumerators import can_list
from qudit_qec.codes.stabilizer import StabilizerCode, code_title, generator_rows, summary_of
from qudit_qec.decoding.choose import best_method, classical_parts, decoder_methods, guarantee
from qudit_qec.display.markup import Rows, Tabular, shorten
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.progress import Progress

BOUND_NAMES = {
    "bch": "BCH",
    "hartmann_tzeng": "Hartmann–Tzeng",
    "restricted_shift": "restricted shift",
}


@dataclass(frozen=True, eq=False, repr=False)
class CodeInfo(Tabular):
    """A code's distance, bounds, enumerator and decoders."""

    code: StabilizerCode
    distance: Distance
    #: None if the stabilizer is too large to list.
    weight_enumerator: tuple[int, ...] | None
    #: ``bch``, ``hartmann_tzeng`` and ``restricted_shift``; None where a bound does not apply.
    bounds: dict[str, int | None]
    #: For a cyclic code, the proof of each bound in words.
    witnesses: dict[str, str]
    #: The guaranteed radius of each method that applies, and the one that ``auto`` takes.
    radii: dict[str, int]
    decoder: str

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        found = self.distance
        return summary_of(self.code) | {
            "distance": found.lower if found.exact else None,
            "distance_lower": found.lower,
            "distance_upper": found.upper,
            "distance_method": found.method,
            "distance_witness": found.witness and found.witness.to_string(indexed=True),
            "pure": found.pure,
            "singleton_gap": found.singleton_gap,
            "hamming_gap": found.hamming_gap,
            "weight_enumerator": self.weight_enumerator,
            "bounds": self.bounds,
            "witnesses": self.witnesses,
            "decoder": self.decoder,
            "radius": self.radii[self.decoder],
            "radii": self.radii,
            "generators": [generator.to_string() for generator in self.code.generators],
        }

    def _table(self) -> tuple[str, Rows]:
        found = self.distance
        rows = [
            ("distance", f"{found}, {'' if found.exact else 'the lower bound '}by {found.method}")
        ]
        if found.witness:
            rows.append((f"logical of weight {found.upper}", found.witness.to_string(indexed=True)))
        rows.append(("pure", {True: "yes", False: "no", None: "not known"}[found.pure]))
        if found.exact:
            gaps = f"Singleton {found.singleton_gap:.3g}, Hamming {found.hamming_gap:.3g}"
            rows.append(("gap to the bounds", f"{gaps} (in qudits)"))
        for key, name in BOUND_NAMES.items():
            if self.bounds[key]:
                proof = f": {self.witnesses[key]}" if key in self.witnesses else ""
                rows.append((f"{name} bound", f"{self.bounds[key]}{proof}"))
        radii = (
            f"{name} {r}{' (auto)' * (name == self.decoder)}" for name, r in self.radii.items()
        )
        rows.append(("radius", ", ".join(radii)))
        counts = enumerate(self.weight_enumerator or ())
        weights = ", ".join(f"{w}: {count}" for w, count in counts if count)
        rows.append(("stabilizers by weight", weights or "too many to list"))
        facts = [(name, shorten(text, 90)) for name, text in rows]
        return code_title(self.code), facts + generator_rows(self.code)

    def __repr__(self) -> str:
        return str(self)


def info(code: CodeLike, *, effort: float = 1) -> CodeInfo:
    """Compute what ``qudit-qec info`` shows. ``effort`` scales the search for the distance."""
    code = as_code(code)
    with Progress():
        return _gathered(code, effort)


def _gathered(code: StabilizerCode, effort: float) -> CodeInfo:
    parts, distance = classical_parts(code), code.distance_bounds(effort=effort)
    bounds = {key: guarantee(code, m) or None for key, m in zip(BOUND_NAMES, METHODS, strict=True)}
    cyclic = [part for part in parts if isinstance(part, CyclicCode)]
    weakest = (
        (key, min((getattr(c, key) for c in cyclic), key=lambda w: w.value)) for key in BOUND_NAMES
    )
    order = cyclic[0].order if cyclic else 1
    scale = f" (x stands for the zero 1 + {order}x)" * (order > 1)
    return CodeInfo(
        code,
        distance,
        code.weight_enumerator() if can_list(code.tableau.field, code.tableau.rows) else None,
        bounds,
        {key: f"{witness}{scale}" for key, witness in weakest} if cyclic else {},
        {method: (guarantee(code, method) - 1) // 2 for method in decoder_methods(code)},
        best_method(code),
    )
