import pytest

import qudit_qec as qq


def unwritten(x):
    raise NotImplementedError


def doubles(function, x):
    return function(x) == 2 * x


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ((4, lambda x: x == 4), "Correct."),
        ((0, lambda x: x == 4), "Not yet."),
        ((None, lambda x: True), "Not answered yet."),
        ((unwritten, doubles, [1]), "Not answered yet."),
        ((lambda x: x + x, doubles, range(4)), "Correct."),
        ((lambda x: x * x, doubles, iter([0, 2, 3, 4])), "Not yet: it fails for 3."),
        (("a", lambda x: 1 / 0), "Not yet. The check stopped at ZeroDivisionError"),
        ((4, lambda a: [a == 1]), "Not checked: the test gave a list"),
        ((4, lambda a: None), "Not checked: the test gave a NoneType"),
        ((1, lambda w: qq.CodeSpace("repetition").knill_laflamme(w)), "Not checked"),
    ],
)
def test_the_verdict_is_printed_and_nothing_is_raised(arguments, verdict, capsys):
    qq.check_answer(*arguments)
    assert capsys.readouterr().out.startswith(verdict)


def test_a_check_that_could_not_fail_is_refused():
    with pytest.raises(qq.InputError, match="no cases"):
        qq.check_answer(1, doubles, [])
    with pytest.raises(qq.InputError, match="must be a function"):
        qq.check_answer(1, True)
    with pytest.raises(qq.InputError, match=r"function of \(answer, case\)"):
        qq.check_answer(1, lambda f, a, b: True, [(1, 2)])
    with pytest.raises(qq.InputError, match="must be a list"):
        qq.check_answer(1, doubles, 5)
