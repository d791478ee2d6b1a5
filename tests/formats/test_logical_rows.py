"""Rows that a file marks as logical operators become the code's own."""

import warnings

import pytest

import qudit_qec as qq

FIVE = "XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n"
LABELLED = "g1 = XZZXI\ng2 = IXZZX\ng3 = XIXZZ\ng4 = ZXIXZ\n"


def read(text, q=2):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        code = qq.load_code(text, q=q)
    compact = [[str(p).replace(" ", "") for p in half] for half in (code.logical_x, code.logical_z)]
    return code, *compact, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "text",
    [
        FIVE + "logical X: XXXXX\nlogical Z: ZZZZZ",
        FIVE + "Logical Z = ZZZZZ\nLogical X = XXXXX",
        "X_L = XXXXX\nZ_L = ZZZZZ\n" + LABELLED,
        LABELLED + "X_L = XXXXX, Z_L = ZZZZZ",
        FIVE + "X̄ XXXXX\nZ̄ ZZZZZ",
        FIVE + "Lx: XXXXX\nLz: ZZZZZ\n",
        FIVE + "XXXXX  # logical X\nZZZZZ  # Zbar",
        FIVE + r"$\bar{X} = XXXXX$" + "\n" + r"$\overline{Z}$ = ZZZZZ",
        "1 0 0 1 0|0 1 1 0 0\n0 1 0 0 1|0 0 1 1 0\n1 0 1 0 0|0 0 0 1 1\n0 1 0 1 0|1 0 0 0 1\n"
        "logical X: 1 1 1 1 1|0 0 0 0 0\nlogical Z: 0 0 0 0 0|1 1 1 1 1",
        '{"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], "logical_x": ["XXXXX"],\n'
        '"logical_z": ["ZZZZZ"]}',
    ],
)
def test_labelled_rows_are_read_without_a_word(text):
    code, x, z, notes = read(text)
    assert (code == qq.load_code("five-qudit:q=2"), x, z, notes) == (True, ["XXXXX"], ["ZZZZZ"], "")


@pytest.mark.parametrize(
    "text",
    [
        FIVE + "\nLogical operators:\nZZZZZ\nXXXXX",
        "Logical X:\nXXXXX\nLogical Z:\n\nZZZZZ\n\n" + FIVE,
        "# logical operators\nXXXXX\nZZZZZ\n# stabilizers\n" + FIVE + "\n",
        FIVE + "logicals: XXXXX, ZZZZZ",
    ],
)
def test_rows_under_a_heading_or_without_a_letter_are_announced(text):
    _, x, z, notes = read(text)
    assert (x, z) == (["XXXXX"], ["ZZZZZ"])
    assert "gave the logical operators: 1 as X and 1 as Z" in notes


def test_numbers_pair_the_operators():
    _, x, z, _ = read("XXXX\nZZZZ\nX_L2 = XIXI\nX_L1 = XXII\nZ_L1 = ZIZI\nZ_L2 = ZZII")
    assert (x, z) == (["XXII", "XIXI"], ["ZIZI", "ZZII"])


def test_our_own_latex_comes_back():
    code = qq.load_code("five-qudit:q=3").with_logicals(x="XXXXX", z="Z^2 Z^2 Z^2 Z^2 Z^2")
    again = qq.load_code(qq.to_latex(code), q=3, shift="down")
    assert (again, again.logical_x, again.logical_z) == (code, code.logical_x, code.logical_z)


@pytest.mark.filterwarnings("ignore::qudit_qec.QuditQECWarning")
@pytest.mark.parametrize(
    "name", ["logical_above", "logical_in_comment", "logical_under_heading", "observable"]
)
def test_the_pasted_files_with_a_logical_z_have_it(name, corpus):
    code = qq.load_code(f"pasted/{name}.txt", q=2)
    assert (code.parameters, str(code.logical_z[0])) == ("[[5,1,3]]_2", "Z Z Z Z Z")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIVE + "logical X: XXXXX\nlogical Z: XXXXX", "lines 5 and 6: .* no logical pair"),
        (FIVE + "logical Z: ZZZZI", "line 5: .* does not commute with the generator"),
        (
            "XXXX\nZZZZ\nlogical Z: ZZII",
            "line 3: the logical Z operators number 1, but the code needs 2",
        ),
        ("Logical Z:\nZZZZZ\n" + FIVE, "logical operators"),
        (FIVE + "destabilizer: ZIIII", "no generator"),
    ],
)
def test_marked_rows_that_are_no_logical_basis_are_refused(text, message):
    with pytest.raises(qq.InputError, match=message):
        read(text)


def test_json_whose_logical_operators_do_not_fit_still_gives_its_code():
    code, _, _, notes = read('{"stabilizers": ["XXXX", "ZZZZ"], "logical_z": ["ZZII"]}')
    assert code.k == 2
    assert "'logical_z' were passed over: the logical Z operators number 1" in notes


def test_a_format_that_loses_them_says_so():
    with pytest.warns(qq.QuditQECWarning, match="has no logical operators"):
        qq.format_code("reed-muller:q=3,m=2", "csv")


def test_one_generator_with_a_factor_i_is_not_cut_in_two():
    code = qq.StabilizerCode.from_paulis(["-iZ(3) X(2)Z(6)"], q=8, span="prime")
    assert qq.load_code(qq.format_code(code, "pauli")).generators == code.generators


@pytest.mark.parametrize("rows", ["X_L = X X X\nZ_L = Z I I", "X_L = X X X"])
def test_where_x_raises_the_logical_x_does_too(rows):
    code = qq.load_code(f"Z Z^2 I\nI Z Z^2\n{rows}", q=3, shift="up")
    assert [str(word) for word in qq.code_words(code)] == ["|000⟩", "|111⟩", "|222⟩"]
    text = qq.format_code(code, "pauli", shift="up")
    assert "logical X: X X X" in text
    assert qq.load_code(text).logical_x == code.logical_x


def test_a_logical_y_is_no_generator():
    with pytest.warns(qq.QuditQECWarning, match="logical Y was passed over"):
        code = qq.load_code("ZZI\nIZZ\nX_L = XXX\nY_L = YXX\nZ_L = ZII", q=2)
    assert code.k == 1
