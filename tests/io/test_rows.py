import random
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from approxpart import InvalidGraphError
from approxpart.io.text.lines import Line
from approxpart.io.text.rows import Rows, read_rows


def scanned(text: str) -> Rows:
    return read_rows(text.encode() + b"\n", Line(0, b"", 0), b"%")


def test_rows_remember_their_lines() -> None:
    rows = scanned("1 2\n % note 7\n\n\t3% tail 8\n+4 -.5 6. 1D2")
    assert rows.values.tolist() == [1, 2, 3, 4, -0.5, 6, 100]
    assert rows.widths.tolist() == [2, 0, 1, 4]
    assert [rows.line_of(place) for place in range(4)] == [1, 1, 4, 5]


def test_floats_are_correctly_rounded() -> None:
    generator = random.Random(0)
    words = ["1e23", "9007199254740993.0", "5e-324", "1.7976931348623157e308", "1e999", "0e9999"]
    for _ in range(20_000):
        value = generator.random() * 10.0 ** generator.choice([0, 17, generator.randint(-320, 308)])
        halfway = (Decimal(value) + Decimal(np.nextafter(value, np.inf))) / 2
        words += [repr(value), f"{-value:.18e}", f"{halfway:.{generator.randint(14, 27)}e}"]
    assert scanned("\n".join(words)).values.tolist() == list(map(float, words))


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.text("0159.eE+-", min_size=1, max_size=8))
def test_a_word_is_a_number_exactly_if_python_agrees(word: str) -> None:
    try:
        expected = float(word)
    except ValueError:
        with pytest.raises(InvalidGraphError, match=re.escape(f"line 2: '{word}' is not a number")):
            scanned(f"1\n{word}")
    else:
        assert scanned(word).values.tolist() == [expected]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers() | st.integers(2**53 - 2, 2**53 + 2) | st.integers(2**62, 2**64)))
def test_integers_are_exact(numbers: list[int]) -> None:
    values = scanned(" ".join(map(str, numbers))).exact(np.arange(len(numbers)), str).tolist()
    assert values == numbers
    assert all(type(value) is int for value in values)


def test_places_and_lines_carry_across_blocks() -> None:
    filler = "1 2 3\n" * 400_000
    assert scanned(f"{filler}{2**70 + 1}").large == {1_200_000: 2**70 + 1}
    with pytest.raises(InvalidGraphError, match=r"line 400001: '1,5' .* decimals with a point"):
        scanned(f"{filler}1,5")


def test_very_long_words() -> None:
    assert scanned("0" * 9000 + str(2**60 + 1)).large == {0: 2**60 + 1}
    with pytest.raises(InvalidGraphError, match="must be finite"):
        scanned("9" * 9000).exact(np.arange(1), str)
