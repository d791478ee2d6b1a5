import re

import numpy as np
import pytest
from matplotlib import pyplot, rcParams

import qudit_qec as qq
from qudit_qec.plots.style import phase_colours

THREE = qq.load_code("three-qutrit")
WORD = qq.CodeSpace(THREE).encode([1, 1j, 0])


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: qq.plot_state(WORD, ax),
        lambda ax: qq.plot_state(qq.State.random(7, 3, rng=0), ax),
        lambda ax: qq.plot_syndromes(
            qq.State.random(5, 3, rng=0), qq.load_code("five-qudit:q=3"), ax
        ),
        lambda ax: qq.plot_operator(qq.Pauli([1], [2], q=4), ax),
        lambda ax: qq.plot_operator(qq.CodeSpace(THREE).projector(), ax),
        lambda ax: qq.plot_knill_laflamme(qq.CodeSpace(THREE).knill_laflamme(1), ax),
        lambda ax: qq.plot_wigner(WORD, [0, 1], ax),
        lambda ax: qq.plot_generators(qq.load_code("mds:q=4,n=5,d=3"), ax),
        lambda ax: qq.plot_generators(qq.load_code("bch:q=3,n=80,d=5"), ax),
        lambda ax: qq.plot_zeros(qq.load_code("cyclic:q=2,n=31,zeros=1+5"), ax=ax),
        lambda ax: qq.plot_zeros(
            qq.load_code("constacyclic:q=3,n=10,zeros=1+5"), "hartmann-tzeng", ax
        ),
        lambda ax: qq.plot_zeros(qq.load_code("golay"), ax=ax),
        lambda ax: qq.plot_circuit(qq.syndrome_circuit(qq.load_code("five-qudit:q=5")), ax),
    ],
)
def test_figures_take_and_return_axes_and_change_no_settings(draw):
    figure, ax = pyplot.subplots()
    before = dict(rcParams)
    assert draw(ax) is ax
    figure.canvas.draw()
    assert ax.has_data()
    assert dict(rcParams) == before


def test_bars_show_magnitude_as_height_and_phase_as_hue():
    bars = qq.plot_state(WORD).patches
    assert [round(bar.get_center()[0]) for bar in bars] == [0, 5, 13, 15, 19, 26]
    assert np.allclose([bar.get_height() for bar in bars], 6**-0.5)
    assert np.allclose([bar.get_facecolor() for bar in bars[:2]], phase_colours(np.array([1, 1j])))


def test_a_sparse_state_shows_only_the_kets_that_occur():
    ax = qq.plot_state(qq.CodeSpace(qq.load_code("shor")).encode([1, 1j]))
    assert len(ax.patches) == 8
    assert ax.get_xticklabels()[1].get_text() == "|000000111⟩"


def test_phases_stay_apart_without_red_green_contrast():
    for p in (2, 3, 4, 5):
        red, green, blue, _ = phase_colours(np.exp(2j * np.pi * np.arange(p) / p)).T
        seen = np.column_stack([(red + green) / 2, blue])
        assert np.sort(np.linalg.norm(seen[:, None] - seen, axis=2), axis=1)[:, 1].min() > 0.25


def test_the_storyboard_has_four_labelled_stages():
    axes = qq.plot_round(qq.correction_round(qq.load_code("five-qudit:q=3"), rng=0))
    assert [ax.get_title("left").split()[1].strip(":") for ax in axes] == [
        "Encoded",
        "Damaged",
        "Measured",
        "Recovered",
    ]
    assert axes[3].get_title("right") == "fidelity 1.000"


def bar_lengths(ax):
    """Of the encoded state, of other code states, and of each other row."""
    return [bar.get_width() for bars in ax.containers[:3] for bar in bars]


def test_the_storyboard_shows_the_state_spread_chosen_and_brought_back():
    turn = qq.LocalUnitary([[0.6, 0.8j], [0.8j, 0.6]], sites=[1])  # 0.6 + 0.8i X
    rounds = (qq.correction_round("repetition", turn, rng=seed) for seed in range(20))
    axes = qq.plot_round(next(played for played in rounds if played.syndrome.any()))
    assert [label.get_text() for label in axes[0].get_yticklabels()] == ["code space", "11"]
    expected = [[1, 0, 0], [0.36, 0, 0.64], [0, 0, 1], [1, 0, 0]]
    assert np.allclose([bar_lengths(ax) for ax in axes], expected)


def test_the_storyboard_tells_a_wrong_code_state_from_the_right_one():
    axes = qq.plot_round(qq.correction_round("repetition", "X X I", state=[1, 0]))
    assert np.allclose(bar_lengths(axes[3]), [0, 1, 0])


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("five-qudit:q=3", qq.random_unitary(5, 3, sites=[0, 2], environment=2, rng=0)),
        ("leung", "amplitude-damping:gamma=0.4"),
        ("five-qudit:q=2", "readout:p=1"),
        (qq.StabilizerCode.from_paulis(["I"], q=3), "X"),
    ],
)
def test_the_bars_of_each_stage_add_up_to_one(code, error):
    axes = qq.plot_round(qq.correction_round(code, error, rng=1))
    axes[0].figure.canvas.draw()
    assert np.allclose([sum(bar_lengths(ax)) for ax in axes], 1)


def test_the_measured_syndrome_is_marked_even_if_it_is_unlikely():
    ax = qq.plot_syndromes(qq.State.basis("100", q=2), "repetition", measured=[0, 1])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["01", "10"]
    assert [(note.get_text(), *note.xy) for note in ax.texts] == [("measured", 0, 0)]
    with pytest.raises(qq.InputError, match="each of the 2 generators"):
        qq.plot_syndromes(qq.State.basis("100", q=2), "repetition", measured=[0, 2])


def test_with_a_scale_a_smaller_matrix_has_smaller_squares():
    frames, squares = qq.plot_operator(0.25 * np.eye(2), scale=1).collections
    sides = [np.ptp(drawn.get_paths()[0].vertices) for drawn in (frames, squares)]
    assert sides[1] / sides[0] == pytest.approx(0.5)
    with pytest.raises(qq.InputError, match="positive"):
        qq.plot_operator(np.eye(2), scale=0)


def test_the_explorer_opens_each_code_on_an_error_that_is_seen():
    (code, _, _), _, (_, table) = (row.children for row in qq.explorer().children)
    for index in range(len(code.options)):
        code.value = index
        syndrome = re.search(r"syndrome<.*?>([\d ]+)<", table.value)[1]
        assert set(syndrome.split()) != {"0"}


def test_a_sweep_is_drawn_log_log_with_bands_limits_and_the_unencoded_line():
    code = qq.load_code("steane")
    code.name = r"_my $\broken$ code"
    result = qq.sweep(code, "depolarizing", [1e-6, 0.05, 0.1], shots=2000)
    ax = qq.plot_sweep(result)
    ax.figure.canvas.draw()
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    labels = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert labels == [r"_my \$\broken\$ code", "no error seen: upper limit", "one unencoded qudit"]
    assert ax.lines[0].get_ydata().tolist() == [p.error_rate for p in result.points[1:]]
    assert np.allclose(ax.lines[-1].get_ydata(), [1e-6, 0.05, 0.1])


def test_the_explorer_follows_its_controls():
    (code, _, strength), (sites, erased, _), (picture, table) = (
        row.children for row in qq.explorer().children
    )
    assert ">corrected<" in table.value
    before, strength.value = picture.value, 1
    assert picture.value != before
    for button in sites.children[1].children:
        button.value = True
    assert ">corrected<" not in table.value
    code.value, erased.value = 3, True
    assert len(sites.children[1].children) == 3
    assert ">corrected<" in table.value


@pytest.mark.parametrize(
    "draw",
    [
        qq.plot_zeros,
        qq.plot_generators,
        lambda code: qq.plot_syndromes(qq.State.random(5, 2, rng=0), code),
    ],
)
def test_a_name_and_a_path_give_the_figure_of_their_code(draw, tmp_path):
    name = "cyclic:q=2,n=5,zeros=1"
    code = qq.load_code(name)
    qq.save_code(code, tmp_path / "code.json")
    pictures = set()
    for given in (code, name, tmp_path / "code.json"):
        canvas = draw(given).figure.canvas
        canvas.draw()
        pictures.add(bytes(canvas.buffer_rgba()))
    assert len(pictures) == 1


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(qq.InputError, match="odd p"):
        qq.plot_wigner(qq.State.basis("0", 2))
    with pytest.raises(qq.InputError, match="cyclic"):
        qq.plot_zeros(THREE)
    with pytest.raises(qq.LimitError):
        qq.plot_operator(qq.Pauli.identity(40, 3))
